from io import BytesIO

import openpyxl
import pytest

from instruments import library
from instruments.errors import DefinitionError
from instruments.loader import load_text
from instruments.logic import failed_checks
from instruments.wording import faults, reworded, texts_of
from instruments.wording_sheet import read_sheet, write_sheet
from tests.instruments.night import SOURCE

MIDAS = library.load("midas")
REQUIRED = {key: f"de: {text.original}" for key, text in texts_of(MIDAS).items() if not key.startswith("checks.")}


@pytest.mark.parametrize(
    ("answers", "failed"),
    [
        ({"q1": 46, "q2": 46, "q3": 92, "q4": 0, "q5": 92}, []),
        ({"q1": 46, "q2": 47}, ["work_days"]),
        ({"q1": 92, "q2": None, "q3": 1, "q4": 92}, ["home_days"]),
    ],
)
def test_midas_days_cannot_pass_three_months(answers, failed):
    assert [check.id for check in failed_checks(MIDAS, answers)] == failed


def test_a_check_waits_for_answers_that_are_given_and_shown():
    night = load_text(SOURCE.replace("up < woke", "not (up >= woke)"))
    answers = [{"woke": "07:00", "up": "03:00"}, {"woke": "07:00"}, {"woke": "04:00", "up": "03:00"}]
    assert [len(failed_checks(night, each)) for each in answers] == [1, 0, 0]


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        ("{when: upp < woke}", "did you mean 'up'"),
        ("{when: steps + dose}", "must test an answer"),
        ("{when: 1 > 2}", "must test an answer"),
        ("{when: total > 2}", "'total' is a score"),
        ("{when: previous(steps) > 2}", "only in an alert"),
        ("{when: steps > 2, message: '{dose}'}", "a question that this check reads"),
    ],
)
def test_a_faulty_check_is_named(check, cause):
    with pytest.raises(DefinitionError, match=f"line 18: .*{cause}"):
        load_text(f"{SOURCE}  bad: {check}\nscores:\n  total: {{title: T, sum: [steps]}}\n")


def test_a_pack_need_not_have_the_messages():
    words = REQUIRED | {"checks.home_days.message": "Zu viele Tage."}
    assert not list(faults(MIDAS, REQUIRED))
    assert [key for key, _ in faults(MIDAS, words | {"checks.work_days.message": "{q9}"})] == [
        "checks.work_days.message"
    ]
    checks = reworded(MIDAS, words, language="de", validated=True).checks
    assert [check.message for check in checks.values()] == ["", "Zu viele Tage."]


def test_a_sheet_may_leave_them_blank_or_lack_their_rows():
    blank = write_sheet(MIDAS, REQUIRED)
    book, older = openpyxl.load_workbook(BytesIO(blank)), BytesIO()
    rows = [cell.row for cell in book.active["A"] if cell.value.startswith("checks.")]
    book.active.delete_rows(rows[0], 2)
    book.save(older)
    for content in (blank, older.getvalue()):
        assert read_sheet(BytesIO(content), MIDAS, validated=False)[0] == REQUIRED
