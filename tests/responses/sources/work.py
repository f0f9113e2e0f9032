"""A study whose satisfaction form reads its demographics form, and the participant's details."""

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.jobs.queue import run_due
from epro.responses.entry.sheets import Sheet, enter_sheets
from tests import cast

ABOUT = """\
format: 1
key: about
title: About you
items:
  - id: job
    text: Are you in work?
    options: {0: Not in work, 1: {label: Part time, value: 20}, 2: {label: Full time, value: 40}}
  - {id: height, type: number, unit: cm, text: "How tall are you?"}
  - {id: carer, type: text, format: line, identifying: true, text: "Who helps you?"}
  - {id: trade, type: text, format: line, text: "What is your trade?"}
scores:
  metres: {title: Height in metres, formula: height / 100, decimals: 2}
"""
KNEE = """\
format: 1
key: knee
title: Your knee
attributes:
  job: {label: In work, from: {form: about, item: job}}
  metres: {label: Height, from: {form: about, item: metres}}
  carer: {label: Carer, from: {form: about, item: carer, at: first}}
  trade: {label: Trade, from: {form: about, item: trade}}
  was: {label: First weight, from: {form: knee, item: weight, at: baseline}}
  age: {label: Age, from: {detail: age}}
  group: {label: Group, from: {detail: arm}}
items:
  - {id: weight, type: number, unit: kg, text: "What do you weigh?"}
  - {id: back, show_if: job > 0, text: "Are you back at work ({job})?", options: {0: "No", 1: "Yes"}}
  - {id: helped, text: "Has {carer} helped, in {group}?", options: {0: "No", 1: "Yes"}}
scores:
  bmi: {title: BMI, formula: weight / metres ^ 2, min: 0, max: 100, better: lower, headline: true}
  lost: {title: Hours lost, show_if: job > 0, formula: value(job) * (1 - back), decimals: 0, headline: true}
  gain: {title: Weight gained, formula: weight - was}
  years: {title: Age, formula: age}
  advice: {title: Advice, text: true, formula: 'if(bmi >= 30, "See a dietitian", "Keep <going>")'}
  ring: {title: Whom to ring, text: true, formula: 'concat("Ring ", carer)'}
  works: {title: Works as, text: true, formula: upper(trade)}
  leaflet: {title: Leaflet, text: true, formula: 'if(group = "new", "Blue leaflet", "Green leaflet")'}
alerts:
  heavy: {title: High BMI, when: bmi >= 30}
attention:
  - {of: bmi, at_least: 30}
"""


def make_study(*sources, **design):
    """Both forms at `baseline` and, 90 days on, at `later`."""
    keys = [publish(actor=CONSOLE, source=each, name="form.yaml").key for each in sources or (ABOUT, KNEE)]
    both = {"window_days": 14, "gives": [{"instrument": key} for key in keys]}
    timepoints = [
        {"key": "baseline", "name": "Baseline"} | both,
        {"key": "later", "name": "Later", "offset": 90} | both,
    ]
    arms = [{"key": "new", "name": "New implant"}, {"key": "usual", "name": "Usual implant"}]
    return cast.make_study({"key": "knee", "arms": arms, "timepoints": timepoints} | design)


def sheet(person, instrument, answers, timepoint="baseline", **facts):
    visit = person.visits.get(timepoint__key=timepoint)
    return Sheet(visit_id=visit.pk, instrument=instrument, answers=answers, completed_on=person.today(), **facts)


def typed(person, *sheets):
    responses, _ = enter_sheets(actor=CONSOLE, study=person.study, sheets=sheets, reason="From paper")
    run_due()
    return responses


def results(response):
    return {each.key: each.text or each.value for each in response.scores.all()}
