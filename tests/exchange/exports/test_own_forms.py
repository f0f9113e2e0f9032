"""A study's own form, whose sites are on different versions, beside another study's form with the same key."""

from epro.audit.actors import CONSOLE
from epro.exchange.exports.formats import FORMATS
from epro.studies.amending.publishing import publish_form
from epro.studies.setup.study_versions import version_for
from tests import cast
from tests.authoring.amendments.trial import FORM, NEW, OLD, REWORDED, adopt, fresh, issue, make_trial
from tests.exchange.api.clients import Program, faults, sheet
from tests.exchange.exports import read_back
from tests.exchange.exports.awkward import rows
from tests.exchange.exports.test_additions import content


def test_each_response_goes_out_in_its_own_version_and_nothing_of_the_other_study(db, export):
    trial = make_trial()
    other = make_trial("other", source=FORM.replace(OLD, "Zqother question").replace("Rest", "Zqother score"))
    cast.complete(cast.make_participant(other), "sleep", {"quality": 0})
    north, paper, south = (
        cast.make_participant(trial, f"P{n}", site=key) for n, key in enumerate(["north", "north", "south"])
    )
    publish_form(actor=CONSOLE, study=trial, source=REWORDED)
    adopt(issue(trial), "north")
    cast.complete(fresh(north), "sleep", {"quality": 2})
    program = Program(cast.make_staff(trial).coordinator, trial)
    sent = {"instrument": "sleep", "answers": {"quality": 1}}
    assert program.post("/responses", sheet(paper, version=1, **sent)).json()["version"] == 1
    assert faults(program.post("/responses", sheet(paper, version=2, **sent))) == (409, ["version"])
    assert faults(program.post("/responses", sheet(south, version=2, **sent))) == (422, ["version"])
    assert program.post("/responses", sheet(south, **sent)).json()["version"] == 1

    made = {name: export("trial", name) for name in FORMATS}
    assert [row["version"] for row in rows(made["csv"] / "sleep.csv")] == ["2", "1", "1"]
    [about] = [row for row in rows(made["csv"] / "codebook.csv") if row["variable"] == "quality"]
    assert about["question"] == f"v1: {OLD} / v2: {NEW}"
    expected = {("sleep", f"P{n}", "quality"): code for n, code in enumerate("211")}
    for name, path in made.items():
        assert "Zqother" not in content(path), name
        if name != "redcap":  # it has a form for each version
            assert read_back.READERS[name](path, {"sleep": version_for(trial.pk, "sleep").instrument}) == expected, name
