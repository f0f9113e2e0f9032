"""The builder edits the same definition that a file holds."""

import json

import pytest

from epro.authoring.builder import state
from epro.authoring.builder.faults import check
from epro.authoring.builder.outline import handles_in
from epro.authoring.builder.source import comments_in, write
from epro.errors import Refused
from instruments import library
from instruments.loader import load_text
from instruments.loader.document import Document
from instruments.wording import texts_of

HEAD = "format: 1\nkey: form\ntitle: Form\n"


def opened(source):
    """The outline as a browser gives it back, where an object's keys that are numbers come first, in their order."""

    def as_javascript(pairs):
        return dict(sorted(pairs, key=lambda pair: int(pair[0]) if pair[0].isdecimal() else float("inf")))

    return json.loads(json.dumps(state.read(source)), object_pairs_hook=as_javascript)


@pytest.mark.parametrize("key", library.keys())
def test_a_built_in_definition_is_saved_with_the_same_meaning(key):
    source = library.source(key)
    outline = opened(source)
    written = write(outline, comments_in(source))

    assert check(outline).faults == []
    assert Document(written, key).data == Document(source, key).data
    before, after = library.load(key), load_text(written)
    # Mappings are equal in any order, but patients and readers see the order.
    assert list(texts_of(after)) == list(texts_of(before))
    assert [each.options for each in after.items.values()] == [each.options for each in before.items.values()]
    assert [(each.id, each.bands) for each in after.scores.values()] == [
        (each.id, each.bands) for each in before.scores.values()
    ]
    assert after.highlights == before.highlights


@pytest.mark.parametrize(
    "text",
    [
        "No",
        "01",
        "a: b",
        "a #b",
        "{x}",
        "- x",
        " x ",
        "x:",
        "two\nlines",
        "'a' \"b\" \\",
        "*x",
        "[x], y",
        "نعم 😀",
        "~",
        "",
    ],
)
def test_any_words_are_read_back_as_they_were_typed(text):
    outline = {"items": [{"text": text, "options": [{"id": text, "label": text}]}], "list": [text, "a"]}

    data = Document(write(outline), "form").data

    assert data == {"items": [{"text": text, "options": {text: text}}], "list": [text, "a"]}


def test_comments_stay_with_their_entries_through_renaming_and_moving():
    source = f"""# From the protocol
{HEAD}items:
  # Asked first on paper
  - id: a
    text: "Room #1?"  # the ethics committee's words
    hint: |
      # not a comment
    options:
      2: Two  # once 3
      1: One
  - {{id: b, type: text, text: B}}
"""
    outline = opened(source)
    outline["items"].reverse()
    outline["items"][1]["id"] = "room"

    once = write(outline, comments_in(source))
    twice = write(outline, comments_in(once, handles_in(outline)))

    assert once == twice
    assert once.startswith("# From the protocol\nformat: 1\n")
    assert once.endswith("""\
  # Asked first on paper
  - id: room
    # the ethics committee's words
    text: "Room #1?"
    hint: "# not a comment\\n"
    options:
      # once 3
      2: Two
      1: One
""")


def test_each_fault_is_put_at_its_field_and_the_rest_still_runs():
    source = f"""{HEAD}items:
  - {{id: a, type: number, text: A, min: 5, max: 1}}
  - {{id: b, type: number, text: B, show_if: c > 1}}
  - {{id: c, type: number}}
  - {{id: d, text: D, options: {{}}}}
  - {{heading: Empty, items: []}}
scores:
  good: {{title: Good, sum: [a, b]}}
  bad: {{title: Bad, formula: a +}}
"""
    checked = check(opened(source))

    assert {fault.at: fault.text for fault in checked.faults} == {
        ("items/a", "max"): "The highest must be more than the lowest.",
        ("items/b", "show_if"): (
            "This rule reads “c”, which the patient has not answered yet. Move this below it, or change the rule."
        ),
        ("items/c", "text"): "Type the question.",
        ("items/d", "options"): "Add at least one option.",
        ("items/4",): "This group has no questions. Add one, or delete the group.",
        ("scores/bad", "formula"): "This is not finished.",
    }
    assert (list(checked.instrument.items), list(checked.instrument.scores)) == (["a", "b", "c", "d"], ["good"])


def test_a_rule_that_names_a_removed_option_is_doubted():
    items = "items: [{id: a, text: A, options: {1: One}}, {id: b, type: text, text: B, show_if: a = 1 or a = 2}]"

    [fault] = check(opened(HEAD + items)).faults

    assert (fault.at, fault.is_doubt, "the answer 2" in fault.text) == (("items/b", "show_if"), True, True)


@pytest.mark.parametrize("rest", ["items: none", "items: [a]", "scores: [a]", "items: [{options: [a, b]}]"])
def test_a_definition_of_another_shape_is_refused(rest):
    with pytest.raises(Refused, match="is not laid out as a definition needs"):
        state.read(HEAD + rest)
