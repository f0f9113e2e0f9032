"""Every fault of a definition at once, each at its key."""

import pytest
import yaml

from instruments.errors import DefinitionError
from instruments.loader import check, load_text
from tests.instruments.visit import SOURCE

START = "format: 1\nkey: own\ntitle: Own\n"
CHOICE = "{id: a, text: A, options: {1: Yes, 2: Other}}"
ASKING = "{id: a, text: A, options: {2: {label: Other, please_say: true}}}"
OTHER = "{id: a_other, type: text, text: B}"


def test_a_sound_definition_is_the_same_from_data():
    data = yaml.safe_load(SOURCE) | {"note": None, "minutes": 7}
    checked = check(data)
    assert (checked.faults, checked.instrument.minutes) == ([], 7)
    assert checked.instrument.items == load_text(SOURCE).items


def test_all_faults_are_found_and_none_that_only_follows_from_another():
    data = {
        "format": 1,
        "key": "own",
        "title": "",
        "items": [
            {"id": "a", "text": "", "options": {1: "Yes", 2: ""}},
            {"id": "b", "text": "B"},
            {"id": "c", "text": "After {b}", "type": "number", "show_if": "a ="},
            {"heading": "H", "show_if": "z = 1", "type": "text", "items": [{"id": x, "text": "T"} for x in "de"]},
            {"id": "f", "text": "F", "type": "rating", "min": 0, "max": "ten"},
            {"id": "a", "text": "Again", "type": "text"},
        ],
        "scores": {
            "of_b": {"title": "T", "sum": ["a", "b"]},
            "of_f": {"title": "T", "formula": "f + of_b"},
            "banded": {"title": "T", "sum": ["c"], "bands": {"low": {"label": "Low"}}},
            "circle": {"title": "T", "formula": "circle"},
        },
        "alerts": {"x": {"title": "T", "when": "of_b > 1"}, "y": {"title": "T", "when": "a = 7"}},
        "attention": [{"of": "b"}, {"of": "d"}],
    }
    checked = check(data)
    assert checked.instrument is None
    assert {fault.path for fault in checked.faults} == {
        ("title",),
        ("items", 0, "text"),
        ("items", 0, "options", "2"),
        ("items", 1, "options"),
        ("items", 2, "show_if"),
        ("items", 3, "show_if"),
        ("items", 4, "max"),
        ("items", 5, "id"),
        ("scores", "banded", "bands", "low"),
        ("scores", "circle"),
        ("alerts", "y", "when"),
        ("attention", 1, "of", 0),
    }
    assert len(checked.faults) == 12


def test_text_that_is_not_yaml_is_one_fault():
    assert [fault.line for fault in check(f"{START}items: [").faults] == [5]


@pytest.mark.parametrize(
    ("body", "key", "cause"),
    [
        ("items: [{id: a, type: text, text: A, required: true}]", "required", "should be prompt"),
        ("items: [{id: a, type: display, text: A, required: must}]", "required", "does not apply"),
        ("items: [{id: a, type: number, text: A, format: email}]", "format", "hours_minutes, minutes_seconds"),
        ("items: [{id: a, type: number, text: A, format: hours_minutes, unit: h}]", "unit", "its own units"),
        ("items: [{id: a, type: number, text: A, max: '30:00'}]", "max", "should be a number"),
        ("items: [{id: a, type: date, text: A, max: now}]", "max", "should be a date"),
        ("items: [{id: a, type: datetime, text: A, min: now, max: today - 1}]", "max", "before 'min'"),
        ("items: [{id: a, type: text, text: A, searchable: true}]", "searchable", "does not apply"),
        ("items: [{id: a, type: text, text: A, image: x}]\nimages: {}", "image_description", "cannot see it"),
        ("items: [{id: a, type: text, text: A, image: x, image_description: X}]", "image", "no image called 'x'"),
        (f"items: [{ASKING}, {OTHER}]", "please_say", "'in_place: {of: a, option: 2}'"),
        (f"items: [{OTHER}, {ASKING}]", "please_say", "'a_other', and that id is taken"),
        (f"items: [{{id: b, type: text, text: B, in_place: {{of: a, option: 2}}}}, {CHOICE}]", "of", "comes earlier"),
        (f"items: [{CHOICE}, {{id: b, type: text, text: B, in_place: {{of: a, option: 3}}}}]", "option", "no code 3"),
        (
            f"items: [{CHOICE}, {OTHER},"
            " {id: b, type: text, text: B, in_place: {of: a, option: 2}, show_if: a_other}]",
            "show_if",
            "earlier pages",
        ),
        (f"items: [{CHOICE}]\nattributes: {{x: {{label: X, from: {{form: f}}}}}}", "item", "needs a 'form' and"),
        (f"items: [{CHOICE}]\nattributes: {{x: {{label: X, from: {{detail: age, at: first}}}}}}", "at", "takes no"),
        (f"items: [{CHOICE}]\nattributes: {{x: {{label: X, form: f}}}}", "form", "did you mean 'from'"),
        (f"items: [{CHOICE}]\nscores: {{s: {{title: S, text: true, sum: [a]}}}}", "text", "only a 'formula'"),
        (f"items: [{CHOICE}]\nscores: {{s: {{title: S, text: true, formula: a, max: 2}}}}", "max", "a text result"),
        (f"items: [{CHOICE}]\nscores: {{s: {{title: S, sum: [a], show_if: s > 1}}}}", "s", "depend on itself"),
        (
            "items: [{id: a, type: number, format: hours_minutes, text: A}]\nchecks: {c: {when: a > '7:30'}}",
            "when",
            "a duration is a number",
        ),
        (
            "items: [{id: a, type: datetime, text: A}]\nchecks: {c: {when: a > '25/03/2027'}}",
            "when",
            "is a date and time",
        ),
    ],
)
def test_a_fault_names_its_cause_and_key(body, key, cause):
    with pytest.raises(DefinitionError) as raised:
        load_text(START + body)
    assert cause in raised.value.cause
    assert raised.value.path[-1] == key
    assert raised.value.cause in [fault.cause for fault in check(START + body).faults]
