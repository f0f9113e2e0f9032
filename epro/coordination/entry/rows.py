"""The typist's page, a row for each question."""

from dataclasses import dataclass

from epro.coordination.entry.cells import Cell
from epro.coordination.entry.forms import SheetForm, cell_name
from epro.coordination.entry.layout import Layout
from instruments.definition import Item


@dataclass(frozen=True)
class Row:
    item: Item
    number: int
    name: str
    heading: str
    text: str
    codes: str
    """The answers that may be typed."""
    repeats_codes: bool
    typed: str
    cell: Cell
    decides: bool
    """Whether a later question's skip rule reads this answer."""


def rows_of(form: SheetForm) -> list[Row]:
    layout = form.layout
    titles = {part.id: part.title for part in layout.parts}
    deciding = {key for item in layout.items for key in item.depends_on}
    rows: list[Row] = []
    last_heading = ""
    for key, number in layout.numbers.items():
        item = layout.instrument.items[key]
        heading = layout.fill(": ".join(dict.fromkeys(filter(None, [titles[item.part], item.heading]))))
        codes = _codes(layout, item)
        rows.append(
            Row(
                item=item,
                number=number,
                name=cell_name(key),
                heading=heading if heading != last_heading else "",
                text=layout.fill(item.text),
                codes=codes,
                repeats_codes=bool(rows) and heading == last_heading and rows[-1].codes == codes,
                typed=form.typed[key],
                cell=form.cells[key],
                decides=key in deciding,
            )
        )
        last_heading = heading
    return rows


def _codes(layout: Layout, item: Item) -> str:
    if item.type not in ("choice", "multiple"):
        return item.allowed[0].upper() + item.allowed[1:] + (f", in {item.unit}" if item.unit else "")
    listed = " · ".join(f"{option.code}\N{NO-BREAK SPACE}{layout.fill(option.label)}" for option in item.options)
    return f"Each ticked code, with spaces between: {listed}" if item.type == "multiple" else listed
