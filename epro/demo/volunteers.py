"""A patient to try each study as."""

import itertools
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.demo.filling import code_of, enrol_people
from epro.demo.people import Person
from epro.demo.recipes import Recipe
from epro.responses.entry.agenda import answerable
from epro.studies.models import Participant, Study, Visit
from epro.studies.setup.lifecycle import change_state


@transaction.atomic
def volunteer(study: Study, recipe: Recipe) -> Participant:
    """Someone whose baseline is due, not started, and not about to close. One is enrolled if there is none."""
    if study.state != Study.State.LIVE:
        study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, reason="The demo was started again")
    today = timezone.localdate()
    waiting = study.visits.filter(
        state=Visit.State.PENDING,
        due_on__lte=today,
        closes_on__gt=today + timedelta(days=1),
        participant__responses=None,
        participant__language="en",
    )
    for visit in waiting.select_related("timepoint", "participant").order_by("-closes_on", "pk"):
        if not visit.is_follow_up and {each.visit for each in answerable(visit.participant)} == {visit}:
            return visit.participant
    taken = {code.upper() for code in study.participants.values_list("code", flat=True)}
    people = (Person(recipe, number) for number in itertools.count(1))
    person = next(person for person in people if code_of(person) not in taken)
    # From yesterday, which has begun in every time zone.
    return enrol_people(study, [(person, today - timedelta(days=1))])[0]
