"""A study whose questions can be misread, and what the trail says was confirmed."""

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from tests import cast

SOURCE = """
format: 1
key: nights
title: Nights
items:
  - {id: wakes, type: choice, text: "Times up?", options: {1: None, 2: "1", 3: "2", 4: "3", 5: 4 or more}}
  - {id: rested, type: choice, text: "Rested?", options: {1: "Yes", 0: "No"}}
  - {id: steps, type: number, text: "Steps?", min: 0, whole: true}
  - {id: asleep, type: number, text: "Time asleep?", min: 0, max: 100, unit: "%"}
  - {id: still, type: number, text: "Time lying still?", min: 0, max: 100, unit: "%"}
  - {id: notes, type: text, text: "Anything else?"}
"""
TORONTO = cast.NORTH.model_copy(update={"time_zone": "America/Toronto"})


def nights_study():
    """Its windows are 14 days long, and begin on the start date and 90 days later."""
    publish(actor=CONSOLE, source=SOURCE, name="nights.yaml")
    both = {"window_days": 14, "gives": [{"instrument": "nights"}]}
    timepoints = [{"key": "baseline", "name": "Baseline"}, {"key": "later", "name": "Later", "offset": 90}]
    study = cast.make_study({"key": "nights", "timepoints": [each | both for each in timepoints]}, sites=[TORONTO])
    study.diaries.create(instrument="nights")
    return study


def confirmed():
    return [
        kind for event in Event.objects.filter(action="doubt.confirmed").order_by("pk") for kind in event.detail.new
    ]
