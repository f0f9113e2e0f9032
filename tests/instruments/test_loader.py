import random
import re
from pathlib import Path

import pytest

from instruments.errors import DefinitionError
from instruments.loader import MAX_BYTES, load_file, load_text
from instruments.scoring import score

GUIDE = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")
EXAMPLE, *_, PYTHON = re.findall(r"```(?:yaml|python)\n(.*?)```", GUIDE, re.DOTALL)


def refusal(text):
    with pytest.raises(DefinitionError) as caught:
        load_text(text, "sleep.yaml")
    return caught.value


def test_the_guide_s_example_scores():
    results = score(load_text(EXAMPLE), {"slow": 1, "woke": 2, "rested": 1, "causes": [1], "pain": 4})
    assert results["trouble"][:2] == (500 / 9, "marked")  # 1 + 2 + 2, of 9
    assert results["night_pain"].value == 8


def test_the_guide_s_python_runs():
    names = {}
    exec(PYTHON, names)
    assert names["results"]["side_effects"].value == 100


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("format: 1", "format: 2", "reads only 'format: 1'"),
        ("key: sleep", "key: my sleep", "letters, digits"),
        ("patient_title:", "title:", "given twice; the first is on line 3"),
        ("show_if: woke > 0", "showif: woke > 0", "did you mean 'show_if'"),
        ("text: What woke you?", "text: Tell us: what woke you?", "not valid YAML"),
        ("text: What woke you?", "text: !!python/name:os.system", "tags"),
        ("text: What woke you?", "text: What\0", "control character"),
        ("text: What woke you?", "text: *question", "&question"),
        ("text: What woke you?", "text: {medication}", "put it in quotes"),
        ("text: What woke you?", "text: What about {pain}?", "earlier page"),
        ("taking {medication}", "taking {medicine}", "{medicine} is not an attribute"),
        ("type: multiple", "type: boxes", "should be 'choice', 'multiple'"),
        ("2: Noise", "1: Noise", "given twice"),
        ("id: pain", "id: slow", "already used on line 22"),
        ("  night_pain:", "  slow:", "already used"),
        ("min_label: No pain", "unit: points", "does not apply to an item of type rating"),
        ("min_label: No pain", "loinc: 44249", "should be a LOINC code"),
        ("max: 10", "max: ten", "should be a number"),
        ("max: 10", "max: 0", "greater than 'min'"),
        ("woke > 0", "wokee > 0", "did you mean 'woke'"),
        ("woke > 0", "woke >", "ends too soon"),
        ("woke > 0", "pain > 0", "earlier pages"),
        ("woke > 0", "night_pain > 0", "earlier pages"),
        ("causes has 1", "causes = 1", "test it with 'has'"),
        ("causes has 1", "causes has 4", "no option with the code 4"),
        ("[slow, woke, rested]", "[slow, slow, rested]", "listed twice"),
        ("[slow, woke, rested]", "[slow, causes, rested]", "no single number"),
        ("reverse: [rested]", "reverse: [pain]", "not one of this score's items"),
        ("reverse: [rested]", "values: {0: 1}", "exactly the codes of 'slow'"),
        ("reverse: [rested]", "max: 90", "gives a 'max' of 100"),
        ("reverse: [rested]", "fixed: [{when: woke = 0, value: 101}]", "outside the score's range"),
        ("reverse: [rested]", "threshold: reliable_change", "needs the 'sd'"),
        ("min_answered: 2", "min_answered: 4", "more than"),
        ("headline: true", "headline: perhaps", "true or false"),
        ("at_least: 50", "at_least: 49", "must start above 'little'"),
        ("    answers: nights", "    answers: night", "did you mean 'nights'"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(right, wrong, cause):
    line = EXAMPLE[: EXAMPLE.index(right)].count("\n") + 1
    message = str(refusal(EXAMPLE.replace(right, wrong, 1)))
    assert message.startswith(f"sleep.yaml, line {line}: ")
    assert cause in message


def test_a_circle_of_scores_is_shown():
    text = EXAMPLE.replace("woke * pain", "trouble").replace("[slow, woke,", "[slow, night_pain,")
    assert "trouble → night_pain → trouble" in refusal(text).cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a definition"),
        ("code,q1\n1,2", "not a definition"),
        ("format: 1\nkey: a", "'title' is missing"),
        ("format: 1\nkey: a\ntitle: A", "needs either 'items'"),
        ("format: 1\n---\nformat: 1", "a second starts here"),
        ("a: &a [*a]", "&a"),
        ("a: " + "[" * 60 + "]" * 60, "50 deep"),
        ("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "each alias"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_definition(text, cause):
    assert cause in refusal(text).cause


def test_any_damage_is_a_definition_error():
    chance = random.Random(1)
    words = re.split(r"(\s+)", EXAMPLE)
    refused = 0
    for _ in range(300):
        damaged = list(words)
        damaged[chance.randrange(len(words))] = chance.choice([*words, *["[]", "{}", "''", "-1", "1e99", "~"] * 20])
        try:
            score(load_text("".join(damaged)), {})
        except DefinitionError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_editors_save_it(tmp_path, encoding):
    path = tmp_path / "sleep.yaml"
    path.write_text(EXAMPLE.replace("Noise", "Café noise"), encoding=encoding, newline="\r\n")
    assert load_file(path).items["causes"].describe([2]) == "Café noise"


def test_a_file_that_cannot_be_read(tmp_path):
    path = tmp_path / "sleep.yaml"
    with pytest.raises(DefinitionError, match="cannot be read"):
        load_file(path)
    path.write_bytes("format: 1\ntitle: Café".encode("cp1252"))
    with pytest.raises(DefinitionError, match="line 2: this is not UTF-8"):
        load_file(path)
    path.write_bytes(b" " * (MAX_BYTES + 1))
    with pytest.raises(DefinitionError, match="at most 20 MB"):
        load_file(path)
