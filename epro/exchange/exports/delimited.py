"""CSV tables, with a script that loads them in R."""

from contextlib import ExitStack
from pathlib import Path

from epro.exchange.exports.codebook import csv_file, write_codebook, write_readme
from epro.exchange.exports.columns import as_text
from epro.exchange.exports.tables import own_name, tables_of
from epro.responses.extracts.reader import Reader

GUIDE = (
    "The tables are UTF-8. An absent answer is an empty cell, and its id is listed under skipped, unanswered, "
    "not_reached or not_asked. Text that a spreadsheet would run as a formula has an apostrophe in front.",
    'In R, source("load.R") gives a list, epro, of data frames with their labels, in which "does not apply" is '
    "NA. For Excel, export a workbook instead: opening a CSV file there turns codes such as 001017 into numbers.",
)


def write(reader: Reader, folder: Path) -> None:
    tables = tables_of(reader)
    with ExitStack() as files:
        writers = [files.enter_context(csv_file(folder / f"{table.name}.csv")) for table in tables]
        for table, writer in zip(tables, writers, strict=True):
            writer.write(column.name for column in table.columns)
        for person in reader.people():
            for table, writer in zip(tables, writers, strict=True):
                for row in table.rows(person):
                    writer.write([cell if type(cell) in (str, int) else as_text(cell) for cell in row])
    write_codebook(reader, folder, tables)
    script = Path(__file__).with_name("load.R").read_text(encoding="utf-8")
    for name in ("codebook", "value_labels"):
        script = script.replace(f'"{name}"', f'"{own_name(reader, name)}"')
    (folder / "load.R").write_text(script, encoding="utf-8")
    write_readme(reader, folder, *GUIDE)
