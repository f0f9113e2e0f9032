import csv
import re

import pytest

from epro.commands._dispatch import run
from tests import cast
from tests.exchange.exports.awkward import CODES, LONG, rows


def test_records_follow_their_dictionary_and_hold_the_stored_values(odd, export):
    folder = export("odd", "redcap", "--identifiers")
    with (folder / "dictionary.csv").open(encoding="utf-8-sig", newline="") as file:
        _, *fields = csv.reader(file)
    names, forms = [each[0] for each in fields], [each[1] for each in fields]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[a-z][a-z0-9_]*", name) for name in names)
    assert forms == sorted(forms, key=forms.index)  # a form's fields are together
    assert {"participant_name", "participant_nhs", "odd_carer"} <= {each[0] for each in fields if each[10] == "y"}

    records = rows(folder / "records.csv")
    expected = {each[0] for each in fields if each[3] != "descriptive"} | {f"{form}_complete" for form in forms}
    assert {name.partition("___")[0] for name in records[0] if not name.startswith("redcap_")} == expected
    full, stopped, zero = answered = [row for row in records if row["redcap_repeat_instrument"] == "odd"]
    assert [(row["record_id"], row["redcap_repeat_instance"]) for row in answered] == [(code, "1") for code in CODES]
    wanted = ("mood", "route___1", "route___2", "route___3", "third", "timepoint", "wording", "complete")
    assert [full[f"odd_{name}"] for name in wanted] == ["-3", "1", "0", "1", "-1", "baseline", "stand-in", "2"]
    assert (zero["odd_mood"], zero["odd_skipped"], zero["odd_with"], stopped["odd_complete"]) == ("0", "why", LONG, "0")
    assert (records[0]["participant_arm"], records[1]["visit_eq5d"]) == ("verum", "0.725")


def test_the_dictionary_converts_back_and_scores_the_records_as_stored(participant, export, tmp_path, capsys):
    stored = cast.scores(cast.complete(participant, "tsqm", cast.TSQM_MIXED))
    folder = export("tsqm", "redcap")
    run(["convert", str(folder / "dictionary.csv"), "--to", "yaml", "-o", str(tmp_path / "back")])
    capsys.readouterr()
    run(["score", str(tmp_path / "back" / "tsqm.yaml"), str(folder / "records.csv")])
    *_, again = csv.DictReader(capsys.readouterr().out.splitlines())
    assert {name: float(again[name]) for name in stored} == pytest.approx(stored, abs=1e-4)
