"""A questionnaire with each type of item and a chain of skip rules."""

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.studies.setup.lifecycle import change_state
from tests import cast

SOURCE = """
format: 1
key: every_type
title: Every type of item
patient_title: Your week
minutes: 2
parts:
  week:
    title: Your week
    items:
      - {id: intro, type: display, text: "Think of <b>last week</b> {{% now 'Y' %}}."}
      - {id: pain, type: choice, text: "Did you have pain?", options: {1: "Yes", 0: "No"}}
      - {id: where, type: multiple, text: "Where?", options: {1: Head, 2: Back}, show_if: pain = 1}
      - {id: worst, type: rating, text: "How bad was your head?", min: 0, max: 10, min_label: No pain,
         max_label: The worst pain, show_if: where has 1}
      - {id: health, type: vas, text: "How was your health?", min_label: The worst, max_label: The best}
      - {id: weight, type: number, text: "What do you weigh?", hint: Without shoes, min: 20, max: 300, unit: kg}
      - {id: seen, type: date, text: "When did you last see your doctor?"}
      - {id: notes, type: text, text: "Is there anything else?"}
  habits:
    title: Your habits
    items:
      - {id: smokes, type: choice, text: "Do you smoke?", options: {1: "Yes", 0: "No"}}
      - {id: daily, type: number, text: "How many a day?", min: 0, whole: true, show_if: smokes = 1}
      - {id: bye, type: display, text: That was the last question.}
"""
ANSWERS = {
    "pain": 1,
    "where": [1, 2],
    "worst": 7,
    "health": 73,
    "weight": 72.5,
    "seen": "2026-03-04",
    "notes": "<script>alert(1)</script> {weight}\n=1+1",
    "smokes": 0,
}
TWICE = {
    "attributes": [{"key": "medication", "label": "Medication"}],
    "timepoints": [
        {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "tsqm"}]},
        {"key": "later", "name": "Later", "offset": 30, "gives": [{"instrument": "tsqm"}]},
    ],
}


def study_of(*instruments, **fields):
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": key} for key in instruments]}
    attributes = [{"key": "medication", "label": "Medication"}]
    return cast.make_study(
        {"key": "_".join(instruments), "attributes": attributes, "timepoints": [timepoint]}, **fields
    )


def participant(**fields):
    publish(actor=CONSOLE, source=SOURCE, name="every_type.yaml")
    return cast.make_participant(study_of("every_type", **fields))


def asked(instrument, **fields):
    """A participant in a synthetic study of one instrument, whose site is ready for safety alerts."""
    study = study_of(instrument, live=False, synthetic=True, **fields)
    cast.cover_alerts(study)
    return cast.make_participant(change_state(actor=CONSOLE, study=study, state="live", accept_stand_in=True))
