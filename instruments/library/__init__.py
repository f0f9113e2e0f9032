"""The built-in instruments: one YAML file each, in this folder."""

from functools import cache
from pathlib import Path

from instruments.definition import Instrument
from instruments.loader import load_text

_FOLDER = Path(__file__).parent


def keys() -> list[str]:
    return list(_files())


@cache
def source(key: str) -> str:
    """A definition's text. Raises KeyError for a key that is not built in."""
    return _files()[key].read_text(encoding="utf-8")


@cache
def load(key: str) -> Instrument:
    return load_text(source(key), f"{key}.yaml")


@cache
def _files() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in _FOLDER.glob("*.yaml")))
