"""Small synthetic files, each of a kind that converts wrongly without care. Expected values are worked by hand."""

import json
from pathlib import Path

import pytest

from epro.cli import main
from instruments.loader import load_file

CASES = Path(__file__).with_name("conversions")


@pytest.fixture
def convert(tmp_path, capsys):
    def run(*files, to="yaml"):
        main(["convert", *(str(CASES / each) for each in files), "--to", to, "-o", str(tmp_path / "out")])
        return tmp_path / "out", capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("case", "form", "name", "expected"),
    [
        ("minutes-and-seconds", "walk", "secs", ["30.0000"]),
        ("conditional-score", "gated", "risk", [""]),
        ("text-field-in-sum", "f", "tot", ["3.5000", "5.0000"]),
    ],
)
def test_the_records_score_as_they_should(convert, score, case, form, name, expected):
    folder, _ = convert(f"{case}/dictionary.csv")
    assert [row[name] for row in score(folder / f"{form}.yaml", CASES / case / "records.csv").rows] == expected


def test_a_rule_on_another_form_works_and_without_that_answer_the_score_is_withheld(convert, score):
    folder, report = convert("rule-on-another-form/dictionary.csv")
    assert "sex: It is read from the form about" in report
    rows = score(folder / "drink.yaml", "code,sex,binge_m,binge_f\nA,1,4,0\nB,2,4,0\n").rows
    assert [row["total"] for row in rows] == ["4.0000", "0.0000"]
    [row] = score(folder / "drink.yaml", CASES / "rule-on-another-form/records.csv").rows
    assert (row["total"], "sex" in row["notes"]) == ("", True)


def test_now_is_not_midnight(convert, score):
    folder, _ = convert("now-in-a-formula/dictionary.csv")
    [row] = score(folder / "dose.yaml", CASES / "now-in-a-formula/records.csv").rows
    assert (row["hours_since"], "pain2h" in row["notes"]) == ("", False)
    assert load_file(folder / "dose.yaml").uses_now


def test_a_total_with_no_formula_is_summed_and_reported_first(convert, score):
    folder, report = convert("total-with-no-formula/questionnaire.json")
    assert list(load_file(folder / "mood2.yaml").items) == ["/1", "/2"]
    assert score(folder / "mood2.yaml", CASES / "total-with-no-formula/answers.csv").rows[0]["/total"] == "3.0000"
    assert report.index("== Changes a score ==") < report.index("/total: Not asked")


def test_a_bar_in_a_label_is_no_new_choice(convert):
    folder, report = convert("pipe-in-choice/dictionary.csv")
    assert [each.label for each in load_file(folder / "f.yaml").items["side"].options] == [
        "Left",
        "Left |or| right",
        "Right",
    ]
    assert "bar (|)" in report


def test_to_boolean_is_converted(convert, score):
    folder, _ = convert("to-boolean/questionnaire.json")
    assert [row["s"] for row in score(folder / "tobool.yaml", "code,b\nA,1\nB,0\n").rows] == ["1.0000", "0.0000"]


def test_answer_lists_come_from_files_or_a_folder_alongside(convert, tmp_path, capsys):
    item = {"linkId": "q", "text": "Side?", "type": "choice", "answerValueSet": "urn:x:sides"}
    concepts = [{"code": "l", "display": "Left"}, {"code": "r", "display": "Right"}]
    files = {
        "form.json": {"resourceType": "Questionnaire", "name": "f", "item": [item]},
        "vs.json": {"resourceType": "ValueSet", "url": "urn:x:sides", "compose": {"include": [{"system": "urn:x:c"}]}},
        "cs.json": {"resourceType": "CodeSystem", "url": "urn:x:c", "concept": concepts},
        "package.json": {"name": "guide"},
    }
    for name, resource in files.items():
        (tmp_path / name).write_text(json.dumps(resource), encoding="utf-16" if name == "cs.json" else "utf-8-sig")
    for given in (["form.json", "."], ["vs.json", "form.json", "cs.json"]):
        folder, _ = convert(*(tmp_path / each for each in given))
        assert [each.label for each in load_file(folder / "f.yaml").items["q"].options] == ["Left", "Right"]
    assert "needs the whole CodeSystem urn:x:c" in convert(tmp_path / "form.json", tmp_path / "vs.json")[1]
    with pytest.raises(SystemExit):
        convert(tmp_path / "form.json", tmp_path / "package.json")
    assert "package.json: It holds no Questionnaire, ValueSet or CodeSystem" in capsys.readouterr().err
