"""A test for each item, box, score and external measure: with CDISC's code if its definition has one, or else ours."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from epro.catalogue.versions import versions_of
from epro.exchange.exports.answers import item_columns
from epro.exchange.exports.columns import Column, clipped
from epro.exchange.exports.sdtm.numbering import OWN_CODE, Subject, measure_code, own_codes, shape_of, stems
from epro.exchange.exports.tables import Table, instrument_table, visits_table
from epro.exchange.exports.wordings import ways_asked
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Form
from epro.responses.models import ExternalMeasure
from instruments import library
from instruments.cdisc import CdiscCodes, CdiscTest
from instruments.definition import Instrument
from instruments.library.cdisc import cdisc_codes

SOURCE = "Defined by epro; not CDISC controlled terminology"
CDISC = "CDISC controlled terminology, as the instrument's definition gives it"
CLASHING = SOURCE + ". The definition's code was not used, as it or its name already means something else"


class Test(NamedTuple):
    """A QSTESTCD, with its QSTEST and QSCAT. `versions` are those of its instrument that have it."""

    code: str
    name: str
    category: str
    column: Column
    versions: Collection[int] = ()
    source: str = SOURCE
    concept: str = ""


class _Claims:
    """The definitions' codes that are in use. Two definitions share one only if they agree on what it is."""

    def __init__(self) -> None:
        self._meanings: dict[str, object] = {}
        self._codes: dict[str, str] = {}

    def grants(self, test: CdiscTest, meaning: object) -> bool:
        claim = (test.name, meaning)
        if OWN_CODE.fullmatch(test.code) or self._codes.get(test.name, test.code) != test.code:
            return False
        if self._meanings.setdefault(test.code, claim) != claim:
            return False
        self._codes[test.name] = test.code
        return True


def tests_of(reader: Reader) -> list[tuple[Table, list[Test]]]:
    tables = {key: instrument_table(reader, form, boxes=True) for key, form in reader.forms.items()}
    letters, claims, built_in = stems(reader.study.pk), _Claims(), library.keys()
    ours_only = reader.study.sdtm.get("own_codes", False)
    tests = {
        key: list(_tests(tables[key], reader.forms[key], letters[key], None if ours_only else claims, reader.study.pk))
        for key in sorted(tables, key=lambda key: key not in built_in)
    }
    visits = visits_table(reader)
    ids = dict(ExternalMeasure.objects.using(reader.using).filter(study=reader.study).values_list("key", "pk"))
    measures = [
        _ours(measure_code(ids[each.source]), "EXTERNAL MEASURES", each)
        for each in visits.columns
        if each.role == "measure"
    ]
    return [*((table, tests[key]) for key, table in tables.items()), (visits, measures)]


def code_list(tests: list[tuple[Table, list[Test]]]) -> Iterator[list[str]]:
    yield ["QSCAT", "QSTESTCD", "QSTEST", "source", "instrument", "id", "label", "question", "versions"]
    for table, listed in tests:
        for test in listed:
            key, column, versions = table.name if table.form else "", test.column, "|".join(map(str, test.versions))
            about = [key, column.name, column.label, column.text, versions]
            yield [test.category, test.code, test.name, test.source, *about]


def _tests(table: Table, form: Form, stem: str, claims: _Claims | None, study_id: int) -> Iterator[Test]:
    history = {each.number: each.instrument for each in versions_of(form.key, study_id)}
    own = own_codes(stem, history)
    given = {number: _given(number, history, own) if claims else CdiscCodes("", {}) for number in form.versions}
    title = clipped(form.latest.short_title.upper(), 200)
    for column in table.columns:
        subject = Subject(column.role, column.source, column.option)
        groups: dict[tuple[str, str, CdiscTest | None], list[int]] = defaultdict(list)
        for number in column.versions:
            if subject in own[number] and not _is_in_boxes(subject, history[number]):
                standard = None if column.role == "box" else given[number].tests.get(column.source)
                groups[own[number][subject], given[number].category or title, standard].append(number)
        for (code, category, standard), versions in groups.items():
            test = _ours(code, category, _as_in(form, column, versions))._replace(versions=versions)
            if claims and standard:
                item = history[versions[0]].questions.get(column.source) if column.role == "item" else None
                score = None if item else history[versions[0]].scores[column.source]
                if claims.grants(standard, (category, item and shape_of(item), score and (score.min, score.max))):
                    test = test._replace(code=standard.code, name=standard.name, source=CDISC, concept=standard.concept)
                else:
                    test = test._replace(source=CLASHING)
            yield test


def _given(number: int, history: Mapping[int, Instrument], own: Mapping[int, Mapping[Subject, str]]) -> CdiscCodes:
    """A version's CDISC codes. They are the newest version's that has the same tests, as codes may be added late."""
    alike = (cdisc_codes(history[each]) for each in reversed(list(history)) if own[each] == own[number])
    return next((each for each in alike if each.category), CdiscCodes("", {}))


def _is_in_boxes(subject: Subject, definition: Instrument) -> bool:
    return subject.role == "item" and definition.items[subject.id].type == "multiple"


def _as_in(form: Form, column: Column, versions: list[int]) -> Column:
    """The column with the words of only these versions."""
    if len(versions) == len(column.versions):
        return column
    if column.role == "score":
        return replace(column, label=form.scores[column.source][versions[-1]].title)
    items = {number: form.questions[column.source][number] for number in versions}
    asked = ways_asked(form, column.source, versions)
    columns = item_columns(column.source, items, boxes=True, asked=asked, definition=form.latest)
    return replace(next(each for each in columns if each.option == column.option), name=column.name)


def _ours(code: str, category: str, column: Column) -> Test:
    # The number is in the name too: each code must have a name of its own, even once it is cut short.
    return Test(code, clipped(f"{code[1:]}-{column.label}", 40), category, column)
