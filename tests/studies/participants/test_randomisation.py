from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import connection

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.responses.entry.agenda import answerable
from epro.studies.designs import designs
from epro.studies.models import Block
from epro.studies.participants.details import change_details
from epro.studies.participants.enrolment import Enrolment, enrol
from tests import cast

STRATUM = {"medication": "Examplamide", "illness": "Asthma", "sex": "Female"}


def make_trial(block_sizes=(4,), strata=("illness", "sex")):
    scheme = {"block_sizes": block_sizes, "strata": strata}
    return cast.make_study(designs()["tsqm"].randomised().model_dump() | {"randomisation": scheme})


def intake(study, codes, attributes=lambda code: STRATUM):
    site = study.sites.get()
    people = [Enrolment(code=str(n), start_date=date(2027, 1, 1), site=site, attributes=attributes(n)) for n in codes]
    return enrol(actor=CONSOLE, study=study, people=people)


def test_each_stratum_has_balanced_blocks_in_every_order(db):
    study = make_trial()
    people = intake(study, range(1200), lambda n: STRATUM | {"sex": ("Female", "Male")[n % 2]})
    strata = ["".join(person.arm.key[0] for person in people[first::2]) for first in (0, 1)]
    # The chance that 300 fair blocks miss one of the six orders is about 1e-23.
    blocks = {arms[start : start + 4] for arms in strata for start in range(0, 600, 4)}
    assert blocks == {"llvv", "lvlv", "lvvl", "vllv", "vlvl", "vvll"}


def test_simultaneous_enrolments_share_one_sequence_of_blocks(transactional_db):
    study = make_trial(block_sizes=[40])

    def enrol_one(code):
        try:
            intake(study, [code])
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(enrol_one, range(40)))
    assert Counter(study.participants.values_list("arm__key", flat=True)) == {"likert": 20, "vas": 20}
    assert Block.objects.get().remaining == []


def test_a_refused_enrolment_uses_no_place(db):
    study = make_trial()
    intake(study, [1])
    with pytest.raises(Refused, match="1 is already in use"):
        intake(study, [2, 1])
    assert (len(Block.objects.get().remaining), study.participants.count()) == (3, 1)


def test_someone_lacking_a_stratum_is_allocated_once_when_it_is_filled_in(db):
    person = cast.make_participant(make_trial(), attributes=STRATUM | {"sex": ""})
    assert (person.arm, answerable(person)) == (None, [])

    person = change_details(actor=CONSOLE, participant=person, details={"sex": "Male"})
    arm = person.arm
    assert [each.instrument.key for each in answerable(person)] == [{"likert": "tsqm", "vas": "tsqm_vas"}[arm.key]]
    assert change_details(actor=CONSOLE, participant=person, details={"sex": "Female"}).arm == arm
    assert len(Block.objects.get().remaining) == 3


def test_an_arm_cannot_be_chosen(db):
    study = make_trial()
    with pytest.raises(Refused, match="at random"):
        cast.make_participant(study, arm="vas")
    with pytest.raises(Refused, match="at random"):
        change_details(actor=CONSOLE, participant=cast.make_participant(study), details={"arm": study.arms.first()})
