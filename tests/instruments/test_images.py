import base64
import random
from io import BytesIO

import pytest
from PIL import Image

from instruments import images
from instruments.errors import DefinitionError
from instruments.loader import load_text
from instruments.wording import texts_of


def saved(picture, kind, **options):
    picture.save(file := BytesIO(), kind, **options)
    return file.getvalue()


def opened(image):
    return Image.open(BytesIO(image.content))


def test_a_photograph_is_turned_upright_shrunk_and_stripped():
    exif = Image.Exif()
    exif[0x0112], exif[0x013B] = 6, "A photographer"
    image = images.prepare(saved(Image.new("RGB", (3200, 1600)), "JPEG", exif=exif, comment="A comment") + b"<b>")
    assert (image.media_type, image.width, image.height) == ("image/jpeg", 800, 1600)
    assert not any(words in image.content for words in (b"photographer", b"comment", b"<b>"))


@pytest.mark.parametrize(
    ("picture", "kind", "colour"),
    [
        (Image.new("RGBA", (4, 4), (0, 0, 0, 0)), "PNG", (255, 255, 255)),
        (Image.new("I;16", (4, 4), 128 * 256), "PNG", (128, 128, 128)),
        (Image.new("RGB", (4, 4), "red"), "GIF", (255, 0, 0)),
    ],
)
def test_a_drawing_becomes_a_png_on_white(picture, kind, colour):
    image = images.prepare(saved(picture, kind))
    assert (image.media_type, opened(image).getpixel((1, 1))) == ("image/png", colour)


def test_a_heavy_drawing_is_made_light_enough_for_a_phone():
    noise = Image.frombytes("RGB", (1500, 1500), random.Random(1).randbytes(1500 * 1500 * 3))
    assert len(images.prepare(saved(noise, "PNG", compress_level=0)).content) <= 1_000_000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a PNG"),
        (lambda: saved(Image.new("RGB", (4, 4)), "TIFF"), "not a PNG"),
        (lambda: saved(Image.effect_noise((99, 99), 50), "PNG")[:2000], "damaged"),
        (lambda: saved(Image.new("1", (7000, 6000)), "PNG"), "40 million pixels"),
        (lambda: bytes(10_000_001), "larger than 10 MB"),
    ],
)
def test_what_is_refused(content, cause, monkeypatch):
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", True)  # as it is once a PDF has been printed
    with pytest.raises(images.ImageError, match=cause):
        images.prepare(content())


def test_a_definition_holds_only_what_was_encoded_again():
    text = base64.b64encode(saved(Image.new("RGB", (4, 2)), "PNG") + b"<b>").decode()
    source = (
        "format: 1\nkey: a\ntitle: A\n"
        "items: [{id: q, type: display, text: Look, image: knee, image_description: A knee}]\nimages:\n  knee: "
    )
    instrument = load_text(source + text)
    assert (opened(instrument.images["knee"]).size, b"<b>" in instrument.images["knee"].content) == ((4, 2), False)
    assert texts_of(instrument)["items.q.image_description"].original == "A knee"
    with pytest.raises(DefinitionError, match="line 6: an image is written as the Base64 of its file"):
        load_text(source + "knee.png")
