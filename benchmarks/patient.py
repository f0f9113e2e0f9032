"""A patient who goes through their link's pages, making the very requests that a browser and its script make."""

import html
import json
import re
from collections.abc import Iterator
from random import Random

from benchmarks.browser import Browser, Failure
from epro.jobs.queue import run_due
from epro.outreach.scheduler import review_due
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.questions.navigation import PageNavigator
from epro.portal.questions.stored_questionnaire import StoredQuestionnaire
from epro.responses.entry.answering import save_answers
from epro.responses.models import Response
from epro.studies.designs import designs
from epro.studies.models import Study
from epro.studies.participants.links import link_path
from tests import cast

INPUT = re.compile(r'<input type="(\w+)" name="([^"]+)"(?: value="([^"]*)")?|<textarea name="([^"]+)"')
TYPED = {"number": "5", "text": "5", "date": "2020-01-31", "": "A few words."}
MOST_PAGES = 300

Form = list[tuple[str, str]]


def make_study() -> None:
    """Makes a study that gives TSQM and then PTSS."""
    gives = [{"instrument": "tsqm"}, {"instrument": "ptss"}]
    plan = designs()["tsqm"].model_dump()
    cast.make_study(plan | {"diaries": [], "timepoints": [plan["timepoints"][0] | {"gives": gives}]})


def enrol(count: int) -> list[str]:
    study = Study.objects.get()
    links = [link_path(cast.make_participant(study)) for _ in range(count)]
    review_due()  # a patient has been invited before they answer
    return links


def enrol_part_way(count: int) -> list[tuple[str, str]]:
    """Enrols patients and returns each one's link and next question.

    They are spread through the questionnaires, as a steady crowd would be.
    """
    study, chance, places = Study.objects.get(), Random(count), []
    for _ in range(count):
        participant = cast.make_participant(study)
        at_ptss = chance.random() < 0.8  # it has about four fifths of the questions
        if at_ptss:
            cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
        response = cast.start(participant, "ptss" if at_ptss else "tsqm")
        shown = list(response.flow(dict.fromkeys(response.definition.questions)).answers)
        passed = dict.fromkeys(shown[: chance.randrange(len(shown))])
        response = save_answers(actor=participant.actor, response=response, answers=passed)
        access = PatientAccess.by_link(participant)
        places.append((access.home, PageNavigator(StoredQuestionnaire.of(response, access)).resume()))
    run_due()
    review_due()
    return places


def scored() -> int:
    return Response.objects.exclude(scored_at=None).count()


def answer_all(browser: Browser, link: str, chance: Random) -> int:
    """Answers everything that is due, and returns how many questions that was."""
    return sum(1 for _ in answering(browser, link, link, chance))


def answering(browser: Browser, link: str, address: str, chance: Random) -> Iterator[None]:
    """Answers up to the last thanks, pausing before each answer. Each is saved as given, and then Next is pressed."""
    following = {"location": address}
    for _ in range(MOST_PAGES):
        address = following["location"]
        if "notice=" in address:
            raise Failure(f"The answer was not taken: {address}")
        page = following.get("page") or browser.get(address).decode()
        if "data-patient" not in page:
            if not address.endswith("/thanks/"):
                raise Failure(f"There is nothing to answer at {address}")
            return
        hidden, questions = inputs_of(page)
        given: Form = [(".ahead", "1")] if questions else []
        reply = {}
        for name, values in questions.items():
            yield
            given.append((name, chance.choice(values)))
            reply = json.loads(browser.post(address, [*given, *hidden.items(), (".go", "stay"), (".age", "0")]))
            hidden[".seen"] = reply["seen"]
        action = link if ".start" in hidden else address
        following = reply.get("next") or json.loads(browser.post(action, [*given, *hidden.items()]))
    raise Failure("The questions did not end")


def inputs_of(page: str) -> tuple[dict[str, str], dict[str, list[str]]]:
    """A page's hidden values, and the answers that each of its questions could be given."""
    hidden: dict[str, str] = {}
    questions: dict[str, list[str]] = {}
    for kind, name, value in _inputs(page):
        if kind == "hidden":
            hidden[name] = value
        else:
            questions.setdefault(name, []).append(TYPED.get(kind, value))
    return hidden, questions


def _inputs(page: str) -> Iterator[tuple[str, str, str]]:
    for kind, name, value, text_area in INPUT.findall(page):
        yield kind, name or text_area, html.unescape(value)
