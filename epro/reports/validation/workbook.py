"""A report as a workbook. Figures are numbers and are not rounded; text is always text, never a formula."""

import io
import re
from collections.abc import Iterator

from xlsxwriter import Workbook

from epro.reports.validation.layout import ShownTable, facts_of, not_estimable, numbered_tables
from instruments.psychometrics.report import Cell, Figure, Report

LONGEST_NAME = 31


def workbook_of(report: Report) -> bytes:
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        about = _Sheet(book, "About", widths=(30, 110))
        about.title(report.title)
        paragraphs = [*(("Note", note) for note in report.notes), ("Methods", report.methods)]
        for label, text in (*paragraphs, *facts_of(report).items()):
            about.row([Cell(label), Cell(text)], text_wrap=True, valign="top")
        for section, tables in numbered_tables(report):
            sheet = _Sheet(book, section.title)
            if section.note:
                sheet.row([Cell(section.note)])
            for table in tables:
                _table(sheet, table)
            for figure in section.figures:
                _figure(sheet, figure)
    return stream.getvalue()


def _table(sheet: "_Sheet", shown: ShownTable) -> None:
    """Writes a table. An interval's ends get columns of their own, and a row's flags and reasons a last one."""
    table = shown.table
    sheet.title(f"Table {shown.number}. {table.title}")
    if table.reason:
        sheet.row([Cell(not_estimable(table.reason))])
    else:
        spread = [any(row[place].interval for row in table.rows) for place in range(len(table.headings))]
        headings = []
        for heading, has_interval in zip(table.headings, spread, strict=True):
            plain = heading.removesuffix(" (95% CI)")
            headings += [plain, f"{plain}, lower 95%", f"{plain}, upper 95%"] if has_interval else [heading]
        sheet.headings([*headings, *["Remarks"] * bool(table.flags or table.reasons)])
        for row in table.rows:
            remarks = "; ".join(
                f"{heading}: {cell.flag or not_estimable(cell.reason)}"
                for heading, cell in zip(table.headings, row, strict=True)
                if cell.flag or cell.reason
            )
            cells = (each for pair in zip(row, spread, strict=True) for each in _spread(*pair))
            sheet.row([*cells, Cell(remarks)])
    sheet.row([Cell("n"), Cell(table.n, "count")])
    for note in (table.missing, *table.notes):
        sheet.row([Cell(note)])


def _spread(cell: Cell, has_interval: bool) -> Iterator[Cell]:
    yield cell
    if has_interval:
        yield from (Cell(end, cell.kind, cell.decimals) for end in cell.interval or (None, None))


def _figure(sheet: "_Sheet", figure: Figure) -> None:
    sheet.title(f"Points of the figure: {figure.title} ({figure.y_label})")
    sheet.headings([figure.x_label, *(series.label for series in figure.series)])
    for values in zip(figure.x, *(series.y for series in figure.series), strict=True):
        sheet.row([Cell(value, "number", 3) for value in values])


class _Sheet:
    def __init__(self, book: Workbook, name: str, widths: tuple[int, int] = (44, 15)) -> None:
        self._book, self._row = book, 0
        self._sheet = book.add_worksheet(re.sub(r"[][:*?/\\]", " ", name)[:LONGEST_NAME].strip("' "))
        self._sheet.set_column(0, 0, widths[0])
        self._sheet.set_column(1, 60, widths[1])
        self._formats: dict[str, object] = {}

    def title(self, text: str) -> None:
        self._row += bool(self._row)
        self.row([Cell(text)], bold=True, font_size=12)

    def headings(self, texts: list[str]) -> None:
        self.row([*map(Cell, texts)], bold=True, top=1, bottom=1, text_wrap=True)

    def row(self, cells: list[Cell], **style: object) -> None:
        for place, cell in enumerate(cells):
            if isinstance(cell.value, int | float):
                shown = "0." + "0" * cell.decimals if cell.decimals else "0"
                shown += '"%"' * (cell.kind == "percent")
                look = self._format(num_format=shown, bold=cell.strong, italic=bool(cell.flag))
                self._sheet.write_number(self._row, place, cell.value, look)
            elif cell.text:
                self._sheet.write_string(self._row, place, cell.text, self._format(**style))
        self._row += 1

    def _format(self, **style: object) -> object:
        if repr(style) not in self._formats:
            self._formats[repr(style)] = self._book.add_format(style)
        return self._formats[repr(style)]
