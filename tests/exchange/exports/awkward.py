"""A small study with every kind of question, every kind of absence, and codes and texts that break other systems."""

import csv
import json
import shutil
import subprocess
import zipfile
from datetime import date

import pandas as pd
import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response, finalise_draft
from epro.responses.results.external_measures import record_external
from epro.studies.participants.status import change_status
from tests import cast

SOURCE = """
format: 1
key: odd
title: Awkward questions
minutes: 1
wording: stand-in
parts:
  core:
    title: Core
    items:
      - {id: mood, label: Mood, text: How are you?, options: {-3: Très mal, 0: So-so, 2: Well}}
      - {id: why, label: Cause, text: Why?, show_if: mood < 0, options: {1: Pain, 2: Sleep}}
      - {id: route, label: Route, text: How?, type: multiple, options: {1: Mouth, 2: Vein, 3: Patch}}
      - {id: site, label: Place of pain, text: Where?, options: {L: Left, R: Right}}
      - {id: 2nd.dose, label: Change in dose, text: How much?, type: number, min: -500, max: 500, unit: mg}
      - {id: with, label: Remarks, text: Anything else?, type: text}
      - {id: onset, label: Onset, text: When?, type: date}
      - {id: carer, label: Carer, text: Who helps you?, type: text, identifying: true}
  extra:
    title: Extra
    items:
      - {id: sleep, label: Sleep, text: Slept?, options: {0: "No", 1: "Yes"}}
scores:
  third:
    title: A third of mood
    formula: mood / 3
    min: -1
    max: 1
    bands: {low: {label: Low, under: 0}, high: {label: High, at_least: 0}}
"""
DESIGN = {
    "key": "odd",
    "arms": [{"key": "verum", "name": "Verum tablets"}, {"key": "sham", "name": "Sham tablets"}],
    "attributes": [{"key": "ward", "label": "Ward"}, {"key": "nhs", "label": "NHS number", "identifying": True}],
    "timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": "odd", "parts": ["core"]}]}],
    "diaries": ["headache_diary"],
}
CODES = ["001017", "03-04-1234", "1017"]
LONG = "<r>é & <script>\n" + "très long " * 300 + "</r>"
IDENTITIES = ("Ada Secret", "ada@example.org", "1950-02-03", "9990001111", "Bob Hidden", "told by Ada")
WITHDRAWN = ("GONE", "never to be seen")
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R with haven is not installed")


def make_study():
    publish(actor=CONSOLE, source=SOURCE, name="odd.yaml")
    study = cast.make_study(DESIGN, sites=(cast.NORTH, cast.SOUTH))
    contact = {"name": "Ada Secret", "email": "ada@example.org", "birth_date": date(1950, 2, 3)}
    full = cast.make_participant(study, "001017", arm="verum", attributes={"ward": "A", "nhs": "9990001111"}, **contact)
    answers = {"mood": -3, "why": 1, "route": [1, 3], "site": "L", "2nd.dose": -99, "with": "=1+1"}
    response = cast.complete(full, "odd", answers | {"onset": "2020-04-03", "carer": "Bob Hidden"})
    coordinator = cast.make_user("coordinator", study, "coordinator")
    correct_response(actor=coordinator.actor, response=response, answers={"why": 2}, reason="As told by Ada")
    values = {response.visit_id: {"eq5d": 0.725}}
    record_external(actor=CONSOLE, study=study, labels={"eq5d": "EQ-5D index"}, values=values, reason="From the lab")

    stopped = cast.make_participant(study, "03-04-1234", arm="sham", site="south")
    draft = cast.start(stopped, "odd")
    save_answers(actor=stopped.actor, response=draft, answers={"mood": -3})
    finalise_draft(actor=CONSOLE, response=draft, reason="Too tired")

    # A cause is given, and then hidden by a change of mood.
    zero = cast.make_participant(study, "1017", arm="sham")
    save_answers(actor=zero.actor, response=cast.start(zero, "odd"), answers={"mood": -3, "why": 2})
    cast.complete(zero, "odd", {"mood": 0, "2nd.dose": 0, "with": LONG}, scored=False)

    gone = cast.make_participant(study, "GONE", arm="sham")
    cast.complete(gone, "odd", {"mood": 2, "with": "never to be seen"}, scored=False)
    change_status(actor=CONSOLE, participant=gone, status="withdrawn", reason="Asked", remove_data=True)
    drafting = cast.make_participant(study, "DRAFT", arm="sham")
    save_answers(actor=drafting.actor, response=cast.start(drafting, "odd"), answers={"mood": 2})
    return study


def study_of(source=None, *, key=None, study_key=None, **design):
    """A study that gives one instrument at baseline: the one in `source`, or a published one."""
    key = key or publish(actor=CONSOLE, source=source, name="some.yaml").key
    timepoints = [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": key}]}]
    return cast.make_study({"key": study_key or key, "timepoints": timepoints, **design})


def transport(folder, name):
    return pd.read_sas(folder / f"{name}.xpt", format="xport", encoding="utf-8")


def everything_in(path):
    if path.is_dir():
        return b"".join(each.read_bytes() for each in path.iterdir())
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            return b"".join(map(book.read, book.namelist()))
    return path.read_bytes()


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def in_r(folder, script):
    """The script calls `show(...)` on vectors, which come back as lists of text, with None for NA."""
    show = r"""show <- function(...) for (x in list(...)) cat("[", paste(ifelse(is.na(x), "null",
        encodeString(as.character(x), quote = '"')), collapse = ","), "]\n")"""
    (folder / "check.R").write_text(f'invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))\n{show}\n{script}')
    done = subprocess.run(["Rscript", "check.R"], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]
