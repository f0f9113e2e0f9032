"""Reading what is inside a backup."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

from epro.operations.backup import envelope
from epro.operations.backup.saving import passphrase


class Backup:
    def __init__(self, stream: IO[bytes]) -> None:
        reader = envelope.Reader(stream, passphrase())
        self._lines = map(json.loads, reader.lines())
        manifest = next(self._lines)
        self.encrypted = reader.encrypted
        self.made_at = datetime.fromisoformat(manifest["made_at"])
        self.migrations: set[tuple[str, str]] = {(app, name) for app, name in manifest["migrations"]}
        self.keys: dict[str, str] = manifest["keys"]
        self.synthetic: bool = manifest["synthetic"]
        self._heading: dict[str, Any] | None = next(self._lines, None)

    def tables(self) -> Iterator[tuple[dict[str, Any], Iterator[list[Any]]]]:
        """Each table's heading with its rows, which must be used up before the next."""
        while heading := self._heading:
            self._heading = None
            yield heading, self._rows()

    def _rows(self) -> Iterator[list[Any]]:
        for line in self._lines:
            if isinstance(line, dict):
                self._heading = line
                return
            yield line
