from datetime import timedelta

import pytest

from epro.audit.actors import CONSOLE
from epro.errors import Conflict, Refused
from epro.responses.entry.answering import save_answers
from epro.studies.models import Study
from epro.studies.participants.status import change_status
from tests import cast


def change(participant, status, **options):
    return change_status(actor=CONSOLE, participant=participant, status=status, reason="Told us", **options)


@pytest.mark.parametrize("status", ["withdrawn", "lost", "died"])
def test_leaving_stops_answering_until_it_is_set_back(participant, status):
    answer = {"actor": participant.actor, "response": cast.start(participant, "tsqm"), "answers": {"q1": 5}}
    left = change(participant, status)
    assert (left.status_on, left.data_withdrawn) == (participant.today(), False)
    with pytest.raises(Refused):
        save_answers(**answer)
    assert change(participant, "active").status_on is None
    assert save_answers(**answer).answers == {"q1": 5}


def test_withdrawn_data_stays_out_after_a_death_and_returns_with_the_participant(participant):
    assert change(participant, "withdrawn", remove_data=True).data_withdrawn
    assert change(participant, "died").data_withdrawn
    assert not change(participant, "active").data_withdrawn


def test_one_can_withdraw_from_a_closed_study(participant):
    Study.objects.update(state="closed")
    assert change(participant, "withdrawn").status == "withdrawn"


def test_what_makes_no_sense_is_refused(participant):
    with pytest.raises(Refused, match="future"):
        change(participant, "died", on=participant.today() + timedelta(days=1))
    with pytest.raises(Refused, match="only when"):
        change(participant, "lost", remove_data=True)
    change(participant, "lost", revision=1)
    with pytest.raises(Conflict):
        change(participant, "died", revision=1)
