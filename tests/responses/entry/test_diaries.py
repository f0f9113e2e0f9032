import pytest

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.responses.entry.agenda import answerable_entries
from epro.responses.entry.answering import AlreadySubmitted, save_answers, start_diary_entry, submit
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from epro.studies.models import Study
from tests import cast

DIARY = "headache_diary"


@pytest.fixture
def participant(db):
    return cast.make_participant(cast.make_study("ppmq", companions=True))


def start(participant, instrument=DIARY):
    return start_diary_entry(actor=participant.actor, participant=participant, instrument=instrument)


def test_one_draft_at_a_time_and_any_number_of_entries(participant):
    for later in (0, 2):
        draft = save_answers(actor=participant.actor, response=start(participant), answers={"pain_onset": 3})
        assert start(participant) == draft == answerable_entries(participant)[0].response
        save_answers(actor=participant.actor, response=draft, answers={"pain_4h": later})
        submit(actor=participant.actor, response=draft)
        with pytest.raises(AlreadySubmitted):
            submit(actor=participant.actor, response=draft)
    run_due()
    assert [cast.scores(each) for each in participant.responses.order_by("occurrence")] == [
        {"improvement": 3, "relief": 1},
        {"improvement": 1, "relief": 0},
    ]
    assert set(participant.visits.values_list("state", flat=True)) == {"pending"}


def test_a_pause_lets_an_entry_be_finished_but_not_started(participant):
    other, draft = cast.make_participant(participant.study), start(participant)
    Study.objects.update(state=Study.State.PAUSED)
    assert start(participant) == draft
    with pytest.raises(Refused, match="not open"):
        start(other)
    assert [len(answerable_entries(each.locked())) for each in (participant, other)] == [1, 0]


def test_only_a_diary_takes_entries(participant):
    with pytest.raises(Refused, match="no diary 'ppmq'"):
        start(participant, "ppmq")


def test_paper_entries_go_beside_a_draft(participant):
    draft = start(participant)
    sheet = DiarySheet(participant_id=participant.pk, instrument=DIARY, answers={}, completed_on=participant.today())
    entered, _ = enter_diary_sheets(actor=CONSOLE, study=participant.study, sheets=[sheet, sheet], reason="Cards")
    assert [each.occurrence for each in (draft, *entered)] == [1, 2, 3]
    assert start(participant) == draft
