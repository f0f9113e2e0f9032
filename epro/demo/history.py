"""What a made-up participant has done so far: finished questionnaires, and drafts."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta

from epro.demo.answers import answers_of
from epro.demo.people import Person
from epro.responses.entry.agenda import Questionnaire
from epro.responses.entry.answering import save_answers, start_response
from epro.responses.entry.sheets import DiarySheet, Sheet
from epro.responses.models import Response
from epro.studies.models import Participant
from instruments.definition import Instrument

MODES = {Response.Mode.LINK: 84, Response.Mode.TABLET: 7, Response.Mode.PAPER: 6, Response.Mode.TELEPHONE: 3}
MEAN_DELAY_DAYS = 3.5
DIARY_DAYS = 90
MOST_ENTRIES = 5


def sheets_of(person: Person, index: int, questionnaires: Sequence[Questionnaire]) -> Iterator[Sheet]:
    """One visit's questionnaires, answered at one sitting, by yesterday. `index` counts the visits before it."""
    visit, chance = questionnaires[0].visit, person.chance("sitting", index)
    participant = visit.participant
    mode = chance.choices(list(MODES), list(MODES.values()))[0]
    last_day = min(visit.closes_on, participant.today()) - timedelta(days=1)
    day = min(visit.due_on + timedelta(days=int(chance.expovariate(1 / MEAN_DELAY_DAYS))), last_day)
    hour = chance.triangular(7, 22, 11) if mode == Response.Mode.LINK else chance.uniform(9, 16)
    clock = datetime.combine(day, time(), participant.zone) + timedelta(seconds=round(hour * 3600))
    pace = person.chance("pace").lognormvariate(-0.15, 0.35)
    for questionnaire in questionnaires:
        instrument = questionnaire.instrument
        minutes = instrument.minutes_for(questionnaire.parts) * pace * chance.lognormvariate(0, 0.2)
        started_at, clock = clock, clock + timedelta(seconds=round(minutes * 60))
        yield Sheet(
            visit_id=visit.pk,
            instrument=instrument.key,
            answers=answers_of(person, instrument, index),
            completed_on=day,
            mode=mode,
            started_at=started_at,
            submitted_at=clock,
        )


def diary_of(person: Person, participant: Participant, instrument: Instrument) -> Iterator[DiarySheet]:
    """The person's diary entries from the first three months, up to yesterday."""
    chance = person.chance("diary", instrument.key)
    offsets = sorted(chance.sample(range(1, DIARY_DAYS), chance.randint(0, MOST_ENTRIES)))
    for index, offset in enumerate(offsets, 1):
        if (day := participant.start_date + timedelta(days=offset)) < participant.today():
            clock = datetime.combine(day, time(chance.randint(10, 22), chance.randrange(58)), participant.zone)
            yield DiarySheet(
                participant_id=participant.pk,
                instrument=instrument.key,
                answers=answers_of(person, instrument, index),
                completed_on=day,
                mode=Response.Mode.LINK,
                started_at=clock,
                submitted_at=clock + timedelta(minutes=1),
            )


def leave_draft(person: Person, index: int, questionnaire: Questionnaire) -> None:
    """Leaves a draft in which the participant has answered the first few pages."""
    actor, instrument = questionnaire.visit.participant.actor, questionnaire.instrument
    response = start_response(actor=actor, visit=questionnaire.visit, instrument=instrument.key)
    flow = response.flow(answers_of(person, instrument, index))
    pages = flow.pages()
    seen = pages[: person.chance("draft").randint(1, max(len(pages) * 2 // 3, 1))]
    answers = {item.id: flow.answers[item.id] for page in seen for item in page.questions}
    save_answers(actor=actor, response=response, answers=answers)
