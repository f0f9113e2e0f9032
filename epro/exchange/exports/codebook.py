"""What the columns mean, and what a reader of the files should know."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from epro.exchange.exports.tables import Table, own_name
from epro.responses.extracts.reader import Reader
from epro.studies.setup.instruments_used import arms_differ
from instruments.tables import CsvWriter

Names = Mapping[str, Sequence[str]]
"""By table, what a format calls each column."""


@contextmanager
def csv_file(path: Path) -> Iterator[CsvWriter]:
    with path.open("w", encoding="utf-8", newline="") as file:
        yield CsvWriter(file)


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with csv_file(path) as writer:
        for row in rows:
            writer.write(row)


def variables(tables: Iterable[Table], names: Names | None = None) -> Iterator[list[str]]:
    yield ["table", "variable", "id", "role", "type", "label", "question", "note", "versions"]
    for table in tables:
        for place, each in enumerate(table.columns):
            name, versions = names[table.name][place] if names else each.name, "|".join(map(str, each.versions))
            id_ = each.source or each.name
            yield [table.name, name, id_, each.role, each.kind, each.label, each.text, each.note, versions]


def value_labels(tables: Iterable[Table], names: Names | None = None) -> Iterator[list[str]]:
    yield ["table", "variable", "value", "label"]
    for table in tables:
        for place, column in enumerate(table.columns):
            name = names[table.name][place] if names else column.name
            yield from ([table.name, name, str(code), label] for code, label in column.values.items())


def write_codebook(reader: Reader, folder: Path, tables: Sequence[Table], names: Names | None = None) -> None:
    write_csv(folder / f"{own_name(reader, 'codebook')}.csv", variables(tables, names))
    write_csv(folder / f"{own_name(reader, 'value_labels')}.csv", value_labels(tables, names))


def notes(reader: Reader) -> Iterator[str]:
    """The export's notes. Call it after reading the participants, when it is known which wordings they saw."""
    study, scope = reader.study, reader.scope
    yield f"{study.name} ({study.key}), exported from epro." + " The data are synthetic." * study.synthetic
    yield "Only submitted responses are included. Participants who withdrew their data are left out."
    if scope.access.site_ids is not None:
        yield f"Only these sites are included: {', '.join(site.name for site in reader.sites.values())}."
    if scope.identifiers:
        yield "This export holds names, contact details and identifying answers. Keep it safe."
    else:
        yield "Names, contact details and whatever is marked as identifying are left out. Other free text is as typed."
    if not scope.arms:
        yield "Arms are left out." + " They differ in what they are asked, which may reveal them." * arms_differ(study)
    for key, form in reader.forms.items():
        title = form.latest.short_title
        if count := reader.wordings[key, "stand-in"]:
            total = sum(number for (instrument, _), number in reader.wordings.items() if instrument == key)
            yield f"{title}: {count:,} of {total:,} responses were to stand-in wording, not the validated text."
        if any(definition.wording == "stand-in" for definition in form.versions.values()):
            yield f"{title}: the labels and questions in this export are stand-in wording."


def write_readme(reader: Reader, folder: Path, *paragraphs: str) -> None:
    text = "\n\n".join(textwrap.fill(paragraph, 100) for paragraph in (*notes(reader), *paragraphs))
    (folder / "README.txt").write_text(text + "\n", encoding="utf-8")
