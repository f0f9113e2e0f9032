import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.expressions import parse
from instruments.formats import ConversionError
from instruments.formats.drafts import Draft, literal
from instruments.formats.printing import Printer
from instruments.formats.settling import settle

YES_NO = {"1": "Yes", "0": "No"}


def draft(name="form", **items):
    made = Draft(name, {"title": "A form"})
    for item, keys in (items or {"a": {}}).items():
        made.add_item(item, {"text": item.upper(), "options": YES_NO} | keys)
    return made


def test_shared_answers_are_named_once_and_items_sit_under_their_heading():
    [definition] = settle([draft(a={"heading": "Sleep"}, b={"heading": "Sleep", "show_if": "a = 1"})]).definitions
    assert definition.text.split("\n\n")[1:] == [
        "answers:\n  yes_or_no:\n    1: Yes\n    0: No",
        "items:\n  - heading: Sleep\n    answers: yes_or_no\n    items:\n      - id: a\n        text: A\n"
        "      - id: b\n        show_if: a = 1\n        text: B\n",
    ]


def test_only_what_cannot_load_is_given_up():
    form = draft(
        a={"show_if": "b = 1"},
        b={"show_if": "a = 1", "text": "After {c}"},
        c={"type": "number", "options": None, "min": 5, "max": 1},
        d={"show_if": "c > 1"},
    )
    for name, formula in {"fine": "a + b", "lost": "c", "knock_on": "lost", "loop": "loop + 1", "bad": "1 +"}.items():
        form.add_score(name, {"title": name, "formula": formula})
    conversion = settle([form])
    instrument = conversion.definitions[0].instrument
    assert (list(instrument.items), list(instrument.scores)) == (["a", "b", "d"], ["fine"])
    assert [item.id for item in instrument.conditional] == ["b"]
    assert {each.field for each in conversion.findings} == {*"abcd", "fine", "lost", "knock_on", "loop", "bad"}
    assert str(instrument.scores["fine"].show_if) == "false"  # as a has lost its rule
    assert (conversion.fields, conversion.skip_rules, conversion.formulas) == ((4, 9), (1, 3), (0, 5))


def test_keys_are_safe_and_distinct_as_file_names():
    conversion = settle([draft(name) for name in ("../Été 1", "ete_1", "NUL", "疼痛")])
    assert [each.instrument.key for each in conversion.definitions] == ["Ete_1", "ete_1_2", "NUL_form", "questionnaire"]


def test_nothing_to_ask_is_refused():
    with pytest.raises(ConversionError, match="no question"):
        settle([Draft("empty", {"title": "Empty"})])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("aé1 -:#'\"\\\n\t{}[]&*!|>%@`,?=<😀", min_size=1, max_size=8).map(str.strip).filter(bool))
def test_any_text_survives_being_written(text):
    [definition] = settle([draft(a={"text": literal(text), "options": {text: text}})]).definitions
    item = definition.instrument.items["a"]
    assert (item.text, str(item.options[0].code), item.options[0].label) == (literal(text), text, text)


@pytest.mark.parametrize(
    "source",
    ["a - (b - c) / (d * 2)", "(-2) ^ (a ^ b)", "not (a or b) and c has -1", '(a = 1) = `b c` or -(a + 0.5) < "x""y"'],
)
def test_an_expression_is_printed_as_it_was_written(source):
    assert Printer().text(parse(source)) == source
