"""What the columns mean, and what a reader of the files should know."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from epro.exchange.exports.columns import Column
from epro.exchange.exports.tables import Table, instrument_table, own_name
from epro.exchange.exports.versions import pooling_warning
from epro.exchange.exports.wordings import leading, one_text, wording_rows
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Form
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
    yield [
        *("table", "variable", "id", "role", "type", "label", "question", "note", "versions"),
        *("weights", "missing", "translations", "differs"),
    ]
    for table in tables:
        for place, each in enumerate(table.columns):
            name, versions = names[table.name][place] if names else each.name, "|".join(map(str, each.versions))
            yield [
                *(table.name, name, each.source or each.name, each.role, each.kind),
                *(each.label, each.text, each.note, versions),
                "|".join(f"{code}={weight}" for code, weight in each.weights.items() if weight),
                "|".join(_where_missing(each, code) for code in each.inapplicable),
                _by_language({language: own.text for language, own in each.translations.items()}),
                "|".join(each.differs),
            ]


def value_labels(tables: Iterable[Table], names: Names | None = None) -> Iterator[list[str]]:
    yield ["table", "variable", "value", "label", "weight", "missing", "translations"]
    for table in tables:
        for place, column in enumerate(table.columns):
            name = names[table.name][place] if names else column.name
            for code, label in column.values.items():
                others = {language: own.values.get(code, "") for language, own in column.translations.items()}
                weight, missing = column.weights.get(code, ""), _missing(column, code)
                yield [table.name, name, str(code), label, weight, missing, _by_language(others)]


def _missing(column: Column, code: object) -> str:
    """1 for "does not apply", and otherwise 0."""
    if code not in column.inapplicable:
        return "0"
    having = column.possible.get(code, column.versions)
    return one_text({f"v{number}": str(int(number in column.inapplicable[code])) for number in having})


def _where_missing(column: Column, code: object) -> str:
    """A code for "does not apply", with its versions if it is a real answer in another: `9 (v1)`."""
    versions = ", ".join(f"v{number}" for number in column.inapplicable[code])
    return str(code) if column.never_applies(code) else f"{code} ({versions})"


def _by_language(texts: Mapping[str, str]) -> str:
    return " | ".join(f"{language}: {text}" for language, text in texts.items() if text)


def write_codebook(reader: Reader, folder: Path, tables: Sequence[Table], names: Names | None = None) -> None:
    write_csv(folder / f"{own_name(reader, 'codebook')}.csv", variables(tables, names))
    write_csv(folder / f"{own_name(reader, 'value_labels')}.csv", value_labels(tables, names))
    write_wordings(reader, folder)


def write_wordings(reader: Reader, folder: Path) -> None:
    write_csv(folder / f"{own_name(reader, 'wordings')}.csv", wording_rows(reader))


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
        reads_arm = (each.detail == "arm" for it in form.versions.values() for each in it.read_elsewhere.values())
        if not scope.arms and any(reads_arm):
            yield f"{title} reads the arm, so its skipped questions and numeric scores may reveal it."
        yield from (f"{title}: {note}" for note in _about_labels(form))
    yield from pooling_warnings(reader)


def pooling_warnings(reader: Reader) -> Iterator[str]:
    """A warning for each instrument whose responses are to versions that disagree on a question or a score."""
    for form in reader.forms.values():
        if len(form.versions) > 1 and (warning := pooling_warning(instrument_table(reader, form).columns)):
            yield f"{form.latest.short_title}: {warning}"


def _about_labels(form: Form) -> Iterator[str]:
    leads = [each for version in form.versions for each in leading(form, version)]
    stand_ins = [each.definition.wording == "stand-in" for each in leads]
    if any(stand_ins):
        yield f"{'the' if all(stand_ins) else 'some'} labels and questions in this export are stand-in wording."
    if any(each.pack for each in form.wordings):
        names = (f"version {each.version} in {each.pack or 'its own words'}" for each in form.wordings)
        languages = (each.definition.language for each in form.wordings)
        yield f"the wordings are {'; '.join(map('{} [{}]'.format, names, languages))}."


def write_readme(reader: Reader, folder: Path, *paragraphs: str) -> None:
    text = "\n\n".join(textwrap.fill(paragraph, 100) for paragraph in (*notes(reader), *paragraphs))
    (folder / "README.txt").write_text(text + "\n", encoding="utf-8")
