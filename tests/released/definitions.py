"""The built-in definitions of release 4a7d79c, and a way to act as if other texts were the built-in ones."""

import contextlib
import tarfile
from pathlib import Path
from unittest import mock

from instruments import library
from instruments.loader import load_text

with tarfile.open(Path(__file__).parent / "4a7d79c" / "definitions.tar.xz") as archive:
    SOURCES = {Path(entry.name).stem: archive.extractfile(entry).read().decode() for entry in archive}
RELEASED = {key: load_text(source, key) for key, source in SOURCES.items()}


@contextlib.contextmanager
def built_in(sources=SOURCES):
    """Within this, the library holds these texts in place of its own: by default, the release's."""
    keys = library.keys()
    texts = {key: library.source(key) for key in keys} | sources
    loaded = {key: RELEASED[key] if sources is SOURCES else load_text(text, key) for key, text in sources.items()}
    instruments = {key: library.load(key) for key in keys} | loaded
    with mock.patch.multiple(library, source=texts.__getitem__, load=instruments.__getitem__):
        yield
