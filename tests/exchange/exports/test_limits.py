"""Names and labels that are longer, or more alike, than a format allows."""

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import yaml

from tests import cast
from tests.exchange.exports.awkward import in_r, needs_r, rows, study_of

STAIRS = "difficulty_climbing_stairs_today"
LONG = "places_where_it_hurt_during_the_last_seven_days_or_nights_on"
ITEMS = [
    {"id": "q11", "text": "Sixth column", "options": {0: "Cold", 1: "Hot"}},
    {"id": STAIRS, "text": "é" * 9000, "options": {0: "Easy", 1: "Hard", 2: "€" * 2000, 10**14: "Huge"}},
    *({"id": f"pad{n}", "text": "Padding", "type": "number"} for n in range(8)),
    {"id": "q1", "text": "Sixteenth column", "options": {0: "Dry", 1: "Wet"}},
    *({"id": f"{LONG}_{side}", "text": side, "type": "multiple", "options": {1: "A", 2: "B", 3: "C"}} for side in "lr"),
    *({"id": f"remarks_on_{n}", "text": "Remarks", "type": "text"} for n in range(12)),
    {"id": "many", "text": "Many", "options": {n: f"Medicine number {n} of a long list" for n in range(1000)}},
]
REMARKS = {f"remarks_on_{n}": f"{n} {'é' * 300 * (n % 5)}.".strip() for n in range(12)}
ANSWERS = {"q11": 1, STAIRS: 1, "q1": 1, f"{LONG}_l": [1], f"{LONG}_r": [2, 3], "many": 999, **REMARKS}


@pytest.fixture
def long(db):
    definition = {"format": 1, "key": "long", "title": "é" * 150, "items": ITEMS}
    study = study_of(yaml.safe_dump(definition, allow_unicode=True))
    cast.complete(cast.make_participant(study, "A"), "long", ANSWERS)


@pytest.mark.parametrize(("name", "file", "longest"), [("stata", "long.dta", 32), ("spss", "long.sav", 64)])
def test_each_variable_keeps_its_own_labels_and_each_box_its_code(long, export, name, file, longest):
    folder = export("long", name)
    if name == "stata":
        table = pd.read_stata(folder / file)
    else:
        table, _ = pyreadstat.read_sav(folder / file, apply_value_formats=True)
    [row] = table.to_dict("records")
    assert [row[each] for each in (STAIRS, "q1", "q11")] == ["Hard", "Wet", "Hot"]
    assert row["many"] == "Medicine number 999 of a long list"
    assert {each: row[each] for each in REMARKS} == REMARKS
    listed = [each for each in rows(folder / "codebook.csv") if each["table"] == "long"]
    assert [each["variable"] for each in listed] == list(row)
    assert max(map(len, row)) == longest
    boxes = [(each["id"][-1], each["variable"][-4:], row[each["variable"]]) for each in listed if each["role"] == "box"]
    assert [box[:2] for box in boxes if box[2] == "Ticked"] == [("l", "___1"), ("r", "___2"), ("r", "___3")]


@needs_r
def test_long_names_in_r(long, export):
    spss, stata, csv = (export("long", name) for name in ("spss", "stata", "csv"))
    script = f"""source("load.R"); library(haven)
    for (d in list(epro$long, read_sav("{spss}/long.sav"), read_dta("{stata}/long.dta")))
      show(as_factor(d${STAIRS}), as_factor(d$q1), as_factor(d$q11), d$remarks_on_9)"""
    assert in_r(csv, script) == [["Hard"], ["Wet"], ["Hot"], [REMARKS["remarks_on_9"]]] * 3


def test_a_label_too_long_for_a_cell_does_not_stop_the_workbook(db, export, tmp_path):
    weighty = {f"option_{n:05}": {"label": f"Option {n}", "value": n} for n in range(2000)}
    items = [{"id": "pick", "text": "Which?", "options": weighty}]
    study_of(yaml.safe_dump({"format": 1, "key": "long", "title": "Long", "items": items}))
    book = openpyxl.load_workbook(export("long", "xlsx", to=tmp_path / "long.xlsx"))
    longest = max((cell for row in book["codebook"].values for cell in row if cell), key=len)
    assert (len(longest), longest[-3:]) == (32_767, "...")
    assert ("long", "pick", "option_01999", "Option 1999", "1999", "0", None) in book["value_labels"].values
