import csv
import io
import zipfile
from dataclasses import replace

import pytest

from instruments import library
from instruments.errors import DefinitionError
from instruments.loader import load_text
from instruments.tables import TableError, open_table
from instruments.wording import faults, reworded, texts_of
from instruments.wording_sheet import read_sheet, write_sheet

SOURCE = """
format: 1
key: small
title: Small
wording: stand-in
attributes: {medication: {label: Medication}}
items:
  - {id: helps, text: "Does {medication} help?", options: {1: "Yes", 0: "No"}}
  - {id: pain, type: rating, text: How bad?, min: 0, max: 10, min_label: None, max_label: Worst, show_if: helps = 0}
"""
SMALL = load_text(SOURCE, "small.yaml")
# Layout 1. Sheets like this are in people's hands, so it is never edited.
SHEET = """key,place,original,wording
layout,Leave this row as it is,1,
instrument,Leave this row as it is,small,
patient_title,Title,Small,Breve
items.helps.text,Question,Does {medication} help?,¿Le ayuda {medication}?
items.helps.options.1,Answer 1,Yes,Sí
items.helps.options.0,Answer 0,No,No
items.pain.text,Question,How bad?,¿Cuánto duele?
items.pain.min_label,Low end of the scale,None,Nada
items.pain.max_label,High end of the scale,Worst,Lo peor
"""


def read(text, encoding="utf-8"):
    return read_sheet(io.BytesIO(text.encode(encoding)), SMALL, validated=False)[0]


def test_layout_1_opens_however_it_was_saved_or_sorted():
    words = read(SHEET)
    spanish = reworded(SMALL, words, language="es", validated=False)
    assert [(each.code, each.label) for each in spanish.items["helps"].options] == [(1, "Sí"), (0, "No")]
    assert (spanish.items["pain"].min_label, spanish.language, spanish.wording) == ("Nada", "es", "stand-in")
    header, *rows = SHEET.replace(",", ";").splitlines()
    assert read("\r\n".join([header, *sorted(rows)]), "cp1252") == words


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        (",Nada", ",", "row 9, column wording: items.pain.min_label: The wording is missing."),
        ("patient_title,Title,Small,Breve\n", "", "'patient_title': The row is missing."),
        ("Lo peor\n", "Lo peor\nitems.helps.options.2,,,Quizá\n", "row 11, column key"),
        ("Lo peor\n", "Lo peor\npatient_title,,Small,Corto\n", "Row 4 has this key too."),
        ("ayuda {medication}", "ayuda {medicación}", "Keep {medication} exactly"),
        ("duele?", "duele {helps}?", "Put nothing in braces."),
        ("Yes,Sí", "Yes, NO", "cannot read the same, and items.helps.options.1"),
        ("1,Yes,Sí", "1,No,Sí", "The definition says “Yes”"),
        ("is,small", "is,other", "another instrument"),
        ("is,1,", "is,2,", "reads layout 1"),
    ],
)
def test_a_fault_is_refused_with_its_place(old, new, problem):
    with pytest.raises(TableError) as refusal:
        read(SHEET.replace(old, new))
    assert len(refusal.value.problems) == 1
    assert problem in str(refusal.value)


def test_the_workbook_holds_only_text():
    words = read(SHEET) | {"items.pain.min_label": "=1+1", "items.pain.max_label": "007"}
    file = io.BytesIO(write_sheet(SMALL, words))
    assert read_sheet(file, SMALL, validated=False)[0] == words
    assert b"<f>" not in zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml")
    with open_table(io.BytesIO(write_sheet(SMALL))) as table:
        assert [row.cells[:3] for row in table] == [row[:3] for row in csv.reader(SHEET.splitlines()[1:])]


@pytest.mark.parametrize("key", library.keys())
def test_a_pack_reaches_every_text_and_nothing_else(key):
    own = library.load(key)
    words = {name: f"§{text.original}" for name, text in texts_of(own).items()}
    assert list(faults(own, words)) == []
    assert read_sheet(io.BytesIO(write_sheet(own, words)), own, validated=True)[0] == words
    new = reworded(own, words, language="fr", validated=True)
    assert (new.scores, new.alerts, list(new.items)) == (own.scores, own.alerts, list(own.items))
    for item in new.items.values():
        old, names = own.items[item.id], ("text", "hint", "heading", "min_label", "max_label", "unit")
        assert all(getattr(item, name) == (getattr(old, name) and f"§{getattr(old, name)}") for name in names)
        options = tuple(replace(each, label=each.label.removeprefix("§")) for each in item.options)
        assert replace(item, options=options, **{name: getattr(old, name) for name in names}) == old


def test_a_definition_may_state_its_language():
    assert (SMALL.language, load_text(f"{SOURCE}language: es", "x").language) == ("en", "es")
    with pytest.raises(DefinitionError, match="such as en or es"):
        load_text(f"{SOURCE}language: Spanish", "x")
