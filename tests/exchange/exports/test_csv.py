import csv

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.commands._dispatch import run
from epro.responses.entry.answering import start_diary_entry
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from tests import cast
from tests.exchange.exports.awkward import CODES, LONG, SOURCE, in_r, needs_r, rows


def holds(row, expected):
    assert {name: row[name] for name in expected} == expected


def test_a_row_for_each_submitted_response_with_every_absence_told_apart(odd, export):
    folder = export("odd", "csv")
    full, stopped, zero = table = rows(folder / "odd.csv")
    assert [row["code"] for row in table] == CODES
    holds(full, {"timepoint": "baseline", "mood": "-3", "why": "2", "route": "1|3", "with": "'=1+1", "third": "-1"})
    holds(full, {"third_band": "low", "onset": "2020-04-03", "arm": "verum", "wording": "stand-in", "partial": "0"})
    holds(full, {"skipped": "", "unanswered": "", "not_asked": "sleep", "version": "1", "mode": "link"})
    holds(full, {"site": "L", "epro_site": "north"})  # the item keeps its id
    holds(stopped, {"partial": "1", "why": "", "not_reached": "why|route|site|2nd.dose|with|onset"})
    holds(zero, {"mood": "0", "2nd.dose": "0", "third": "0", "why": "", "skipped": "why", "with": LONG})
    holds(zero, {"unanswered": "route|site|onset", "not_reached": ""})
    assert [row["code"] for row in rows(folder / "participants.csv")] == [*CODES, "DRAFT"]
    assert [row["eq5d"] for row in rows(folder / "visits.csv")] == ["0.725", "", "", ""]
    assert "3 of 3 responses were to stand-in wording" in (folder / "README.txt").read_text()


def test_a_diary_has_a_row_for_each_entry(odd, export):
    participant = odd.participants.get(code="1017")
    entry = {"participant_id": participant.pk, "instrument": "headache_diary", "completed_on": participant.today()}
    sheets = [DiarySheet(answers={"pain_onset": 3, "pain_4h": pain}, **entry) for pain in (1, None)]
    enter_diary_sheets(actor=CONSOLE, study=odd, sheets=sheets, reason="Cards")
    start_diary_entry(actor=participant.actor, participant=participant, instrument="headache_diary")
    first, second = rows(export("odd", "csv") / "headache_diary.csv")
    holds(first, {"timepoint": "", "occurrence": "1", "improvement": "2", "not_scored": ""})
    holds(second, {"occurrence": "2", "improvement": "", "unanswered": "pain_4h"})
    assert second["not_scored"].startswith("improvement: ")


def test_a_new_version_changes_nothing_until_it_is_answered_and_then_shares_the_table(odd, export):
    before = export("odd", "csv")
    added = "      - {id: fresh, label: Fresh, text: New?, type: number}\n      - {id: onset"
    publish(actor=CONSOLE, source=SOURCE.replace("So-so", "Fair").replace("      - {id: onset", added), name="odd.yaml")
    assert (export("odd", "csv") / "manifest.json").read_text() == (before / "manifest.json").read_text()

    cast.complete(odd.participants.get(code="DRAFT"), "odd", {"mood": 2})
    cast.complete(cast.make_participant(odd, "NEW", arm="sham"), "odd", {"mood": 0, "fresh": 1.5})
    after = export("odd", "csv")
    *_, old, new = rows(after / "odd.csv")
    holds(old, {"code": "DRAFT", "version": "1", "fresh": "", "not_asked": "sleep|fresh"})
    holds(new, {"version": "2", "fresh": "1.5", "not_asked": "sleep"})
    labels = [row["label"] for row in rows(after / "value_labels.csv") if row["variable"] == "mood"]
    assert labels == ["Très mal", "v1: So-so / v2: Fair", "Well"]


@pytest.mark.parametrize(
    ("key", "visits"),
    [
        ("tsqm", {"baseline": cast.TSQM_MIXED}),
        ("ptss", {"baseline": None}),
        ("mtsm", {"baseline": None, "month6": None}),
    ],
)
def test_scoring_the_table_again_gives_the_stored_scores(db, export, capsys, key, visits):
    participant = cast.make_participant(study := cast.make_study(key), arm=getattr(study.arms.first(), "key", None))
    for timepoint, given in visits.items():
        questions = cast.start(participant, key, timepoint).definition.questions.values()
        varied = {
            each.id: [1, 3] if each.type == "multiple" else each.options[place % len(each.options)].code
            for place, each in enumerate(questions)
            if each.options
        } | {each.id: 7 for each in questions if each.type == "vas"}
        stored = cast.scores(cast.complete(participant, key, given or varied, timepoint))
    run(["score", key, str(export(key, "csv") / f"{key}.csv")])
    *_, again = csv.DictReader(capsys.readouterr().out.splitlines())
    assert sum(value is not None for value in stored.values()) > 3
    assert {name: float(again[name]) if again[name] else None for name in stored} == pytest.approx(stored, abs=1e-4)


@needs_r
def test_the_script_loads_it_in_r_with_labels(odd, export):
    folder = export("odd", "csv")
    script = f"""source("{folder.name}/load.R"); d <- epro$odd
    show(d$code, d$mood + 0, haven::as_factor(d$mood), attr(d$mood, "label"), d$with, d$onset + 1, d$why + 0)
    show(nrow(epro$headache_diary), anyNA(d$submitted_at), epro$visits$eq5d[1])"""
    assert in_r(folder.parent, script) == [
        CODES,
        ["-3", "-3", "0"],
        ["Très mal", "Très mal", "So-so"],
        ["Mood"],
        ["=1+1", None, LONG],
        ["2020-04-04", None, None],
        ["2", None, None],
        *(["0"], ["FALSE"], ["0.725"]),
    ]
