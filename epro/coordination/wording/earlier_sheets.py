"""Spreadsheets whose originals are a built-in stand-in as another release worded it."""

import contextlib
from collections.abc import Mapping
from typing import IO

from instruments.definition import Instrument
from instruments.library.earlier import is_rewording
from instruments.tables import TableError, open_table
from instruments.wording import reworded, texts_of
from instruments.wording_sheet import COLUMNS


def with_originals(instrument: Instrument, originals: Mapping[str, str]) -> Instrument:
    """The instrument with those of these texts that are another release's words for its own."""
    own = {key: text.original for key, text in texts_of(instrument).items()}
    other = {key: text for key, text in originals.items() if key in own and is_rewording(instrument, text, own[key])}
    return reworded(instrument, own | other, language=instrument.language, validated=False) if other else instrument


def as_in_sheet(instrument: Instrument, file: IO[bytes]) -> Instrument:
    """The instrument as the spreadsheet's writer read it. The file's faults are left for `read_sheet` to report."""
    originals = {}
    with contextlib.suppress(TableError), open_table(file, expected=COLUMNS) as table:
        table.require("key", "original")
        originals = {table.cell(row, "key"): table.cell(row, "original") for row in table}
    return with_originals(instrument, originals)
