"""Takes every export, API list and page of figures before and after a test participant answers."""

import re
import zipfile
from datetime import datetime

import pytest
import time_machine
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.exchange.exports.actions import export_to
from epro.exchange.exports.formats import FORMATS
from epro.responses.extracts.scope import scope_of
from epro.responses.mending.voiding import void_response
from epro.studies.participants.consent import agree, publish_version
from epro.studies.participants.trying import add_test
from epro.studies.staff.access import access_to
from tests import cast
from tests.access.table import rows
from tests.exchange.api.clients import Program

# These list test participants, marked, or tell of them in the trail. Every other page of the whole study is compared.
SHOW_TESTS = {"~/", "~/worklist/", "~/alerts/", "~/audit/", "~/audit/trail.csv", "~/setup/", "~/tests/clear/"}
ANSWERS = {"phq9": {f"q{n}": 2 for n in range(1, 10)}, "midas": {f"q{n}": 3 for n in range(1, 6)}}
# What differs between any two exports: a file's own id, and a time stamped by a library that the stopped clock misses.
STAMPED = re.compile(rb'FileOID="[^"]*"|' rb"\d\d [A-Z][a-z]{2} \d\d(\d\d )?\d\d:\d\d(:\d\d)?")


def whole_study_routes(prefix):
    routes = (row.route for row in rows() if row.route.startswith(prefix) and "<" not in row.route)
    return [route for route in routes if route not in SHOW_TESTS]


def contents(path):
    if path.is_dir():
        return {each.name: contents(each) for each in path.iterdir() if each.name != "manifest.json"}
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    return STAMPED.sub(b"", path.read_bytes())


def everything(study, client, program, folder):
    found, scope = {}, scope_of(access_to(CONSOLE, study), identifiers=True)
    for name in FORMATS:
        found[name] = contents(export_to(scope=scope, format_name=name, path=folder / name))
    for route in whole_study_routes("api/v1/~"):
        reply = program.get(route.removeprefix("api/v1/~"), **({"instrument": "phq9"} if "rows" in route else {}))
        assert reply.status_code in (200, 405), reply.text
        found[route] = reply.getvalue()
    pages = ["/", "/caseload/", *(route.replace("~", "/studies/mtsm") for route in whole_study_routes("~"))]
    for page in pages:
        found[page] = re.sub(rb'name="csrfmiddlewaretoken" value="\w+"', b"", client.get(page).getvalue())
    found["worklist's counts"] = re.findall(r'class="big">(\d+)', client.get("/studies/mtsm/worklist/").text)
    found["list's table"] = re.search("<table.*</table>", client.get("/studies/mtsm/").text, re.DOTALL)[0]
    return found


@pytest.fixture
def frozen():
    with time_machine.travel(datetime.now(timezone.get_current_timezone()), tick=False):
        yield


def test_a_test_participant_changes_no_export_list_or_figure(db, frozen, signed_in, tmp_path):
    study = cast.make_study("mtsm", companions=True)
    staff, real = cast.make_staff(study), cast.make_participant(study, "P-001")
    text = publish_version(actor=CONSOLE, study=study, texts={"en": "Information."}).texts.get()
    cast.complete(real, "phq9", dict.fromkeys(ANSWERS["phq9"], 0))
    client, program = signed_in(staff.coordinator), Program(staff.coordinator, study)
    before = everything(study, client, program, tmp_path / "before")
    assert {"/studies/mtsm/progress/", "/studies/mtsm/results/", "api/v1/~/scores", "odm"} <= before.keys()

    test, _ = (add_test(actor=CONSOLE, study=study) for _ in range(2))
    agree(actor=test.actor, participant=test, text=text)
    void_response(actor=CONSOLE, response=cast.complete(test, "midas", {}), reason="A slip")
    responses = [cast.complete(test, key, answers) for key, answers in ANSWERS.items()]
    assert test.alerts.filter(safety=True).exists()

    after = everything(study, client, program, tmp_path / "after")
    assert [name for name in before if before[name] != after[name]] == []
    for path in (f"/participants/{test.pk}", f"/participants/{test.pk}/link", f"/responses/{responses[0].pk}"):
        assert program.get(path).status_code == 404
    assert signed_in(staff.analyst).get(f"/studies/mtsm/participants/{test.pk}/summary/").status_code == 404
