import csv
import io
import random
import re
from datetime import date

import pytest

from instruments import library
from instruments.flow import Flow
from instruments.formats import Rank, read_definitions
from instruments.formats.redcap import Dictionary
from instruments.loader import load_text
from instruments.scoring import score
from instruments.tables import open_table
from instruments.tables.answers import AnswerTable

TODAY = date(2027, 6, 1)
AWKWARD = load_text("""
format: 1
key: 9-Odd
title: =1+1
parameters: {weight: 0.25}
items:
  - {id: "1.A", text: "<b> & &amp;", options: {-1: a | b, "x y": {label: Two, value: 5}, 3: Three}}
  - {id: record_id, type: multiple, text: Boxes, options: {-2: A, "1.5": B, c: {label: C, value: 4}}}
  - {id: n, type: number, text: N, min: -5, max: 5, show_if: "not (`1.A` = 'x y' or record_id has 1.5)"}
  - {id: d, type: date, text: D, show_if: not n > 0 and answered(record_id)}
scores:
  a: {title: A, formula: "value(`1.A`) * weight - -n ^ 2 + (n > 1)"}
  b: {title: B, formula: "sum(value(record_id), count(record_id, n), if(n, 1, 2), datediff(today, d, 'd', true))"}
  c: {title: C, percent_of_range: ["1.A", n], reverse: [n], min_answered: 1}
  this_year: {title: Year, formula: year(today)}
  next_year: {title: Next, formula: this_year + 1}
""")


def read_back(dictionary):
    return read_definitions(io.BytesIO(dictionary.csv()))


def random_answers(instrument, chance):
    gaps = chance.choice([0, 0.1, 0.5, 0.9])
    return {name: answer(item, chance) for name, item in instrument.questions.items() if chance.random() >= gaps}


def answer(item, chance):
    codes = [option.code for option in item.options]
    if item.type == "multiple":
        return item.clean(chance.sample(codes, chance.randint(1, len(codes))))
    if item.type in {"date", "text"}:
        return f"2027-0{chance.randint(1, 9)}-15"
    return chance.choice(codes) if codes else chance.randint(item.min or 0, item.max or 90)


def values(instrument, answers):
    return {name: result.value for name, result in score(instrument, answers, today=TODAY).items()}


def shown(item):
    options = [(option.code, option.label) for option in item.options]
    ends = (item.min, item.max, item.min_label, item.max_label)
    return item.id, item.type, item.part, item.text, item.heading, item.hint or item.unit, options, ends


@pytest.mark.parametrize("key", library.keys())
def test_a_built_in_instrument_comes_back_with_the_same_items_and_scores(key):
    ours = library.load(key)
    dictionary = Dictionary([ours])
    conversion = read_back(dictionary)
    [(_, theirs)] = conversion.definitions
    # REDCap cannot mark "does not apply", so each is pointed out.
    findings = [each for each in conversion.findings if "is an ordinary answer" not in each.reason]
    assert [each.field for each in findings if each.field and each.rank != Rank.SAFETY] == ["record_id"]
    assert (theirs.key, theirs.title, theirs.wording) == (ours.key, ours.title, ours.wording)
    assert list(map(shown, theirs.items.values())) == list(map(shown, ours.items.values()))
    chance = random.Random(key)
    for answers in (random_answers(ours, chance) for _ in range(60)):
        assert values(theirs, answers) == values(ours, answers)
        assert Flow(theirs, answers).states == Flow(ours, answers).states
    lost = {(each.field, each.reason) for each in dictionary.findings}
    assert all((each.id, "Its bands are left out.") in lost for each in ours.scores.values() if each.bands)
    assert ours.alerts.keys() <= {field for field, _ in lost}


def test_awkward_names_codes_and_formulas_give_the_same_scores_through_records():
    dictionary = Dictionary([AWKWARD])
    [form], [(_, theirs)] = dictionary.forms, read_back(dictionary).definitions
    assert (form.name, form.names["1.A"], form.names["record_id"]) == ("x_9_odd", "x_1_a", "record_id_2")
    assert (theirs.title, theirs.items["x_1_a"].text) == ("=1+1", "<b> & &amp;")
    assert theirs.items["x_1_a"].describe(-1) == "a | b"
    assert {each.field for each in dictionary.findings if "Left out" in each.reason} == {"this_year", "next_year"}
    assert not any(re.match(r"[=+@]|-(?!\d+$)", cell) for row in rows_of(dictionary) for cell in row)

    chance = random.Random(1)
    sheets = [random_answers(AWKWARD, chance) for _ in range(150)]
    records = io.StringIO()
    csv.writer(records).writerows([form.columns, *(form.record(each).values() for each in sheets)])
    with open_table(io.BytesIO(records.getvalue().encode())) as table:
        for answers, row in zip(sheets, AnswerTable(table, theirs), strict=True):
            assert values(theirs, row.answers).items() <= values(AWKWARD, answers).items()


def rows_of(dictionary):
    return list(csv.reader(io.StringIO(dictionary.csv().decode("utf-8-sig"))))[1:]


def test_a_project_of_every_instrument_keeps_to_redcaps_rules():
    dictionary = Dictionary([AWKWARD, *map(library.load, library.keys())])
    rows = rows_of(dictionary)
    names = [row[0] for row in rows]
    assert (names[0], len(set(names))) == ("record_id", len(names))
    assert all(re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) for row in rows for name in row[:2])
    for logic in (*(row[11] for row in rows), *(row[5] for row in rows if row[3] == "calc")):
        assert set(re.findall(r"\[(\w+)", logic)) <= set(names)
        words = re.findall(r"[a-z]+", re.sub(r'\[.*?\]|".*?"', "", logic))
        assert set(words) <= {"if", "and", "or", "sum", "mean", "max", "datediff", "true"}
    phq9 = next(form for form in dictionary.forms if form.name == "phq9")
    record = phq9.record({"q1": 3}, {"total": 12.5})
    assert [record[f"phq9_{name}"] for name in ("q1", "q2", "total", "complete")] == ["3", "", "12.5", "2"]
