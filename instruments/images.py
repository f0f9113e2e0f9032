"""A question's picture. Only pixels survive re-encoding, so nothing else in an uploaded file reaches a patient."""

import base64
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO
from threading import Lock
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image as Pixels

MAX_BYTES = 10_000_000
MAX_PIXELS = 40_000_000
MAX_SIDE = 1600
MAX_STORED = 1_000_000

_DECODING = Lock()
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
_TOO_LARGE = f"The image is larger than {MAX_BYTES // 1_000_000} MB. Save a smaller copy."
_TOO_MANY_PIXELS = f"The image has more than {MAX_PIXELS // 1_000_000} million pixels. Save a smaller copy."
_UNREADABLE = "This is not a PNG, JPEG, GIF or WebP image, or it is damaged. Save it again as PNG or JPEG."


class ImageError(ValueError):
    """An image that cannot be used. The message is a sentence that says what to do."""


@dataclass(frozen=True, slots=True)
class Image:
    content: bytes = field(repr=False)
    media_type: str
    width: int
    height: int

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def base64(self) -> str:
        """The image as a definition's `images` holds it."""
        return base64.b64encode(self.content).decode()

    @property
    def data_uri(self) -> str:
        return f"data:{self.media_type};base64,{self.base64}"


def prepare(content: bytes) -> Image:
    """The picture in a file: upright, on white, small enough for a phone, and without its metadata."""
    from PIL.Image import Resampling

    if len(content) > MAX_BYTES:
        raise ImageError(_TOO_LARGE)
    pixels, is_photograph = _decoded(content)
    pixels.thumbnail((MAX_SIDE, MAX_SIDE), Resampling.LANCZOS)
    if not is_photograph and len((image := _encoded(pixels, "PNG")).content) <= MAX_STORED:
        return image
    while len((image := _encoded(pixels, "JPEG")).content) > MAX_STORED:
        pixels.thumbnail((max(pixels.size) * 3 // 4,) * 2, Resampling.LANCZOS)
    return image


@lru_cache(maxsize=64)  # the builder loads a draft again at each change
def from_base64(text: str) -> Image:
    """The picture that a definition holds, which may be broken into lines or written as a `data:` address."""
    if text.startswith("data:"):
        text = text.partition(",")[2]
    try:
        content = base64.b64decode("".join(text.split()), validate=True)
    except ValueError:
        raise ImageError("An image is written as the Base64 of its file, and not as a name or an address.") from None
    return prepare(content)


@contextmanager
def _whole_files_only() -> Iterator[None]:
    """WeasyPrint tells Pillow, for the whole process, to fill in a file that is cut short."""
    from PIL import ImageFile

    with _DECODING:
        lenient, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
        try:
            yield
        finally:
            ImageFile.LOAD_TRUNCATED_IMAGES = lenient


def _decoded(content: bytes) -> tuple["Pixels", bool]:
    from PIL import Image as Pillow
    from PIL import ImageOps

    try:
        with _whole_files_only(), Pillow.open(BytesIO(content), formats=_FORMATS) as opened:
            if opened.width * opened.height > MAX_PIXELS:
                raise ImageError(_TOO_MANY_PIXELS)
            is_photograph = opened.format in ("JPEG", "MPO")
            opened.draft(None, (MAX_SIDE, MAX_SIDE))
            upright = ImageOps.exif_transpose(opened)
            if upright.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip to white
                upright = upright.point(lambda level: level / 256)
            layer = upright.convert("RGBA")
    except ImageError:
        raise
    except (Pillow.DecompressionBombError, Pillow.DecompressionBombWarning):
        raise ImageError(_TOO_MANY_PIXELS) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise ImageError(_UNREADABLE) from None
    # Black lines on a clear ground would vanish on a dark page.
    pixels = Pillow.new("RGB", layer.size, "white")
    pixels.paste(layer, mask=layer)
    return pixels, is_photograph


def _encoded(pixels: "Pixels", kind: str) -> Image:
    file = BytesIO()
    pixels.save(file, kind, quality=88)
    return Image(file.getvalue(), f"image/{kind.lower()}", *pixels.size)
