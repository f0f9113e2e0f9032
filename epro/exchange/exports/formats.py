"""The formats there are. A writer is imported only when it is used, as some need heavy libraries."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from epro.exchange.exports.reader import Reader


class Format(NamedTuple):
    """`writer` is a module of this package with `write(reader, path)`. With no `suffix`, the path is a folder."""

    title: str
    description: str
    writer: str
    suffix: str = ""
    content_type: str = "application/zip"

    def write(self, reader: Reader, path: Path) -> None:
        import_module(f"{__package__}.{self.writer}").write(reader, path)


FORMATS = {
    "csv": Format("CSV", "A table for each questionnaire, a codebook, and a script that loads them in R.", "delimited"),
}
