import pandas
import pytest

from instruments.formats import ConversionError
from instruments.formats.headed import read_header

TABLE = """record_id;Surname;How often does it hurt?;smokes;pain;weight;seen;Aids;aid___1;aid___2;Notes;pet;Total score
A1;Synthetic;Often;Yes;0;70,5;25/03/2027;Stick, Frame;1;0;My own words;Rex;3
A1;Synthetic;Never;no;3;81;01/04/2027;Stick;0;0;My own words;Rex;4
A2;Example;often;No;3;64,2;02/04/2027;Frame;0;1;Other words;Tom;5
A2;Example;Never;NA;10;59;;Stick;0;1;Other words;Tom;5
A3;Example;Only once;Yes;0;77;03/04/2027;Stick, Frame;1;1;;;2
A3;Example;Never;Yes;3;77;03/04/2027;Frame;1;1;;;2
"""


def test_kinds_and_options_are_guessed_and_said_to_be():
    conversion = read_header(TABLE.encode("cp1252"), "knee_clinic.csv")
    instrument = conversion.definitions[0].instrument
    found = {
        each.text: [option.label for option in each.options] if each.type in {"choice", "multiple"} else each.type
        for each in instrument.items.values()
    }
    assert (instrument.title, found) == (
        "Knee clinic",
        {
            **{"Surname": "text", "How often does it hurt?": ["Never", "Often"], "Smokes": ["Yes", "No"]},
            **{"Pain": "rating", "Weight": "number", "Seen": "date", "Aids": ["Frame", "Stick"], "Aid": ["1", "2"]},
            **{"Notes": "text", "Pet": "text"},
        },
    )
    assert {each.field for each in conversion.findings if each.reason.startswith("Guessed")} == set(instrument.items)
    assert conversion.findings[0].field == "Total score"


def test_nobodys_own_answer_is_kept():
    conversion = read_header(TABLE.encode(), "t.csv")
    kept = conversion.definitions[0].text + str(conversion.findings)
    assert not [
        each
        for each in ("A1", "Synthetic", "Example", "Only once", "words;", "My own", "Rex", "81", "2027")
        if each in kept
    ]


def test_value_labels_are_options_unless_they_are_peoples_own_words(tmp_path):
    labels = {"mood": {1: "Low", 2: "Fair", 3: "Good"}, "why": {1: "My knee", 2: "My son moved", 3: "No bus"}}
    frame = pandas.DataFrame({"mood": [1, 1, 2], "why": [1, 2, 3]})
    frame.to_stata(tmp_path / "t.dta", write_index=False, value_labels=labels, variable_labels={"mood": "Your mood?"})
    mood, why = read_header((tmp_path / "t.dta").read_bytes(), "t.dta").definitions[0].instrument.items.values()
    assert (mood.text, {each.code: each.label for each in mood.options}, why.type) == (
        "Your mood?",
        labels["mood"],
        "text",
    )


def test_a_header_alone_will_do():
    items = read_header(b"Date of visit,How many tablets?,Comments\n", "t.csv").definitions[0].instrument.items
    assert [each.type for each in items.values()] == ["date", "number", "text"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TABLE.partition("\n")[2], "Row 1 seems to hold answers"),
        ("Synthetic,Yes,Often\nExample,Yes,Never\n", "Row 1 seems to hold answers"),
        ("field_name,form_name,field_type,field_label\na,f,text,A\n", "REDCap data dictionary"),
        ("", "empty"),
    ],
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(ConversionError, match=cause):
        read_header(content.encode(), "t.csv")


def test_a_range_in_the_heading_sets_the_limits_unless_the_cells_deny_it():
    table = "Pain today (0-10),Health (0 to 100),Weight in weeks (1-4)\n3,50,81\n5,70,75\n3,50,90\n7,80,66\n"
    items = read_header(table.encode(), "t.csv").definitions[0].instrument.items.values()
    assert [(each.type, each.min, each.max) for each in items] == [
        ("rating", 0, 10),
        ("number", 0, 100),
        ("number", None, None),
    ]
