"""SAS transport files, version 5.

QS has a row for every answer, millions in a large study, and the libraries take only a whole table in memory.
"""

import math
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from struct import pack
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from django.utils import timezone

from epro.errors import Refused
from epro.exchange.exports.frames import unspooled

LONGEST = 200
_CARD = 80
_MISSING = b"." + bytes(7)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Variable(NamedTuple):
    name: str
    label: str
    numeric: bool = False


class Dataset:
    """One transport file. Its rows wait in a temporary file, because the header gives each text variable's width."""

    def __init__(self, variables: Sequence[Variable], spool: IO[bytes]) -> None:
        self._variables, self._spool = variables, spool
        self._places = {each.name: place for place, each in enumerate(variables)}
        self._blank = [_MISSING if each.numeric else b"" for each in variables]
        self._widths = [8 if each.numeric else 1 for each in variables]
        self._waiting: list[list[bytes]] = []
        self._filled: set[str] = set()

    @property
    def variables(self) -> Sequence[Variable]:
        return self._variables

    def widths(self) -> dict[str, int]:
        """Each variable's width in the file, once every row has been added."""
        self._set_aside()
        # The file has no row count, so rows must be longer than the blanks that pad it. The first variable is text.
        self._widths[0] += max(0, _CARD + 1 - sum(self._widths))
        return dict(zip(self._places, self._widths, strict=True))

    def filled(self) -> set[str]:
        """The variables that have a value in some row."""
        self._set_aside()
        return self._filled

    def distinct(self, *names: str) -> list[tuple[str, ...]]:
        """The combinations of values that these text variables have."""
        self._set_aside()
        places = [self._places[name] for name in names]
        found = {tuple(row[place] for place in places) for rows in unspooled(self._spool) for row in rows}
        return sorted(tuple(cell.decode() for cell in each) for each in found)

    def add(self, values: Mapping[str, Any]) -> None:
        row = self._blank.copy()
        for name, value in values.items():
            if value is not None:
                row[self._places[name]] = value.encode() if isinstance(value, str) else _number(value)
        self._waiting.append(row)
        if len(self._waiting) == 1000:
            self._set_aside()

    def _set_aside(self) -> None:
        if not self._waiting:
            return
        for place, cells in enumerate(zip(*self._waiting, strict=True)):
            if cells.count(self._blank[place]) < len(cells):
                self._filled.add(self._variables[place].name)
            self._widths[place] = max(self._widths[place], *map(len, cells))
            if self._widths[place] > LONGEST:
                name = self._variables[place].name
                raise Refused(f"A value of {name} is longer than the {LONGEST} bytes that a transport file holds.")
        pickle.dump(self._waiting, self._spool)
        self._waiting = []

    def save(self, file: IO[bytes], name: str, label: str) -> None:
        self.widths()
        now = timezone.now()
        stamp = f"{now:%d}{_MONTHS[now.month - 1]}{now:%y:%H:%M:%S}"
        system = f"{'6.06':8}{'epro':32}{stamp}"
        cards = [
            _header("LIBRARY"),
            f"{'SAS':8}{'SAS':8}{'SASLIB':8}{system}",
            stamp,
            _header("MEMBER", "000000000000000001600000000140"),
            _header("DSCRPTR"),
            f"{'SAS':8}{name:8}{'SASDATA':8}{system}",
            f"{stamp:32}{label:40}",
            _header("NAMESTR", f"{len(self._variables):010}{0:020}"),
        ]
        file.writelines(card.ljust(_CARD).encode() for card in cards)
        for place, each in enumerate(self._variables):
            about = pack(">4h", 1 if each.numeric else 2, 0, self._widths[place], place + 1)
            about += f"{each.name:8}{each.label:48}".encode() + bytes(8) + b" " * 8 + bytes(4)
            file.write(about + pack(">i52x", sum(self._widths[:place])))
        file.write(b" " * (-file.tell() % _CARD) + _header("OBS").ljust(_CARD).encode())
        for rows in unspooled(self._spool):
            file.writelines(b"".join(map(bytes.ljust, row, self._widths)) for row in rows)
        file.write(b" " * (-file.tell() % _CARD))


@contextmanager
def dataset(folder: Path, name: str, label: str, variables: Sequence[Variable]) -> Iterator[Dataset]:
    with TemporaryFile(dir=folder) as spool:
        rows = Dataset(variables, spool)
        yield rows
        with (folder / f"{name.lower()}.xpt").open("wb") as file:
            rows.save(file, name, label)


def _header(kind: str, figures: str = "0" * 30) -> str:
    return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{figures}"


def _number(value: float) -> bytes:
    """A number in IBM floating point: a sign, a power of 16, and a 56-bit fraction, which holds a double's 53."""
    if value == 0:
        return bytes(8)
    fraction, power = math.frexp(abs(value))
    sixteens = -(-power // 4)
    if not -64 <= sixteens < 64:
        raise Refused("A number is too large or too small for a transport file. Export the study as CSV.")
    digits = int(math.ldexp(fraction, 56 + power - 4 * sixteens))
    return ((value < 0) << 63 | (sixteens + 64) << 56 | digits).to_bytes(8)
