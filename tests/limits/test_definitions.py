import csv
import io

import pytest

from tests.limits.capped import refusal, score

HEAD = "format: 1\nkey: own\ntitle: Own\n"
ONE = HEAD + "items: [{id: q1, text: Q, type: number, min: 0, max: 9}]\n"


def each(pattern, count, between=", "):
    return between.join(pattern.replace("#", str(n)).replace("@", str(n + 1)) for n in range(count))


def formula(source):
    return ONE + f"scores: {{s: {{title: S, formula: '{source}'}}}}"


def group(keys, count, own=""):
    first = "{id: q1, text: Q, type: number}"
    return HEAD + f"items: [{first}, {{{keys}, items: [{each('{id: i#, text: Q' + own + '}', count)}]}}]\n"


def chain(first, link, count):
    return ONE + f"scores: {{s0: {{title: S, {first}}}, {each('s@: {title: S, sum: [s#], ' + link + '}', count)}}}"


REFUSED = {
    "at most 20 MB": lambda: ONE + "#" * 20_000_000,
    "each alias counted in full": lambda: "a0: &a0 x\n" + each("a@: &a@ [*a#, *a#]\n", 60, ""),
    "nested at most 50 deep": lambda: "a: " + "[" * 100_000,
    "at most 10,000 items": lambda: group("type: text", 10_000),
    "at most 2,000 scores": lambda: chain("sum: [q1]", "times: 1", 2000),
    "at most 200 alerts": lambda: ONE + f"alerts: {{{each('a#: {title: A, when: q1 > 1}', 201)}}}",
    "at most 500,000 options": lambda: group(f"options: {{{each('#: L', 1000)}}}", 9000),
    "at most 500,000 marks": lambda: group(f"type: text, marks: [{each('ours: M', 1000)}]", 9000),
    "20,000,000 characters of text": lambda: group("type: text, hint: " + "h" * 5_000_000, 9000),
    "2,000,000 characters of expressions": lambda: group(
        "type: text, show_if: q1 != '" + "x" * 40_000 + "'", 9000, ", show_if: q1 > #"
    ),
    "1,000,000 references to items": lambda: (
        group("type: number", 5000)
        + f"scores: {{s: {{title: S, sum: [{each('i#', 5000)}]}}, {each('t#: {title: T, sum: [s]}', 1900)}}}"
    ),
    "at most 255 characters": lambda: ONE.replace("q1", "q" * 256),
    "at most 101 points": lambda: HEAD + "items: [{id: q1, text: Q, type: rating, min: 0, max: 1e30}]",
    "should be a number": lambda: ONE.replace("max: 9", "max: 1e999999999"),
    "range is too large": lambda: chain("sum: [q1]", "times: 1e99", 4),
    "at most 50,000 characters": lambda: formula("1+" * 25_000 + "1"),
    "nested at most 150 deep": lambda: formula("not " * 12_000 + "1"),
    "at most 40 digits": lambda: formula("9" * 40_000),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_definition_past_a_limit_is_refused(tmp_path, cause):
    assert cause in refusal(score(tmp_path, definition=REFUSED[cause]()))


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        pytest.param(formula("9 ^ 9 ^ 9 ^ 9"), "", id="tower"),
        pytest.param(formula("(" * 100 + "9" + " ^ 64)" * 100), "", id="powers of powers"),
        pytest.param(formula("round(q1, 10 ^ 30)"), "1.0000", id="decimals"),
        pytest.param(formula(f"sum(q1, {each('(30000 + #) ^ -64', 2200)})"), "1.0000", id="many denominators"),
        pytest.param(formula(f"stdev({each('(30000 + #) ^ -64', 2200)})"), "0.0000", id="their spread"),
        pytest.param(chain("formula: q1", "times: 1e99", 4), "", id="scores of scores"),
    ],
)
def test_costly_arithmetic_gives_a_float_or_no_score(tmp_path, definition, expected):
    result = score(tmp_path, definition=definition)
    assert result.returncode == 0, result.stderr
    [row] = csv.DictReader(io.StringIO(result.stdout))
    assert row["s" if "s" in row else "s4"][:6] == expected
