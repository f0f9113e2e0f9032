"""The typist's page, a row for each question."""

from collections.abc import Iterable
from dataclasses import dataclass

from epro.coordination.entry.cells import DECLINED, Cell
from epro.coordination.entry.forms import SheetForm, cell_name
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.printing import MOST_OPTIONS_PRINTED
from instruments.definition import Item, Option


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
    letter: str = ""
    """For a box inside a question, what follows that question's number."""

    @property
    def is_wide(self) -> bool:
        return self.item.type in ("text", "datetime") or self.item.searchable


def rows_of(form: SheetForm) -> list[Row]:
    layout = form.layout
    titles = {part.id: part.title for part in layout.parts}
    deciding = {key for item in layout.items for key in item.depends_on}
    deciding |= layout.instrument.companions.keys()
    rows: list[Row] = []
    last_heading = ""
    for key, called in layout.cells.items():
        item = layout.instrument.items[key]
        host = layout.instrument.items[item.host or key]
        heading = layout.fill(": ".join(dict.fromkeys(filter(None, [titles[host.part], host.heading]))))
        codes = _codes(layout, item)
        rows.append(
            Row(
                item=item,
                number=layout.numbers[host.id],
                letter=called.removeprefix(str(layout.numbers[host.id])),
                name=cell_name(key),
                heading=heading if heading != last_heading else "",
                text=layout.fill(
                    f"{host.describe(item.host_option)}: {item.text}" if item.host and not item.declines else item.text
                ),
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
    if item.declines:
        return f"{DECLINED} if it is ticked"
    if item.is_duration:
        return f"{item.format.replace('_', ':').capitalize()}, such as 1:30"
    if item.searchable and len(item.options) > MOST_OPTIONS_PRINTED:
        several = ", with ; between answers" if item.type == "multiple" else ""
        boxes = (option for option in item.options if option.exclusive or option.does_not_apply or option.please_say)
        return " · ".join(
            [f"The name or its code{several}. Type part of a name to see the nearest", *_listed(layout, boxes)]
        )
    if item.type not in ("choice", "multiple"):
        return item.allowed[0].upper() + item.allowed[1:] + (f", in {item.unit}" if item.unit else "")
    listed = " · ".join(_listed(layout, item.options))
    return f"Each ticked code, with spaces between: {listed}" if item.type == "multiple" else listed


def _listed(layout: Layout, options: Iterable[Option]) -> list[str]:
    return [f"{option.code}\N{NO-BREAK SPACE}{layout.fill(option.label)}" for option in options]
