import io
import re
from datetime import timedelta
from itertools import product

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.db.models import F
from django.template.loader import render_to_string
from django.utils import timezone

from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.demo import filling, stages
from epro.demo.management.commands import demo as command
from epro.demo.recipes import recipes
from epro.responses.entry.agenda import answerable
from epro.responses.models import Alert, Response
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.links import participant_for
from epro.studies.setup.lifecycle import change_state
from tests import cast

KEYS = ["tsqm", "ptss", "mtsm", "ppmq", "mtbq"]
pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _own_marker(settings, tmp_path):
    settings.EPRO_DEMO_MARKER = tmp_path / "SYNTHETIC"
    settings.EPRO_DEMO = False


@pytest.fixture
def _small(monkeypatch):
    """Two studies, with one participant at each stage."""
    monkeypatch.setattr(command, "recipes", lambda: [each for each in recipes() if each.key in ("tsqm", "ppmq")])
    for name in ("AT_FIRST", "AT_LAST"):
        monkeypatch.setattr(stages, name, dict.fromkeys(getattr(stages, name), 1))


def demo():
    """By study, the participant whose link was printed, once sure that they can start their baseline."""
    call_command("demo", "--no-serve", "--port=8123", stdout=(output := io.StringIO()))
    links = re.findall(r"^(\w+)  http://127\.0\.0\.1:8123/p/(\w+)/$", output.getvalue(), re.MULTILINE)
    patients = {key: participant_for(token) for key, token in links}
    for key, patient in patients.items():
        assert patient.study.key == key
        assert {(each.visit.key, each.response) for each in answerable(patient)} == {("baseline", None)}
    return patients


def test_five_studies_with_participants_at_every_stage(client, rf):
    assert list(demo()) == KEYS
    for study in Study.objects.all():
        visits = list(study.visits.select_related("timepoint", "participant__site"))
        assert study.synthetic
        assert study.participants.count() >= 120
        assert (len({site.time_zone for site in study.sites.all()}) > 1) == (study.key in ("ppmq", "mtbq"))
        for timepoint in study.timepoints.all():
            found = [visit.status(visit.participant.today()) for visit in visits if visit.timepoint == timepoint]
            assert set(found) == {"upcoming", "due", "started", "complete", "overdue", "missed"}
            assert found.count("complete") >= 100

    assert set(Participant.objects.values_list("status", flat=True)) == {"active", "withdrawn", "lost"}
    speakers = Participant.objects.exclude(language="en")
    asked_in = {each.language: [due.instrument.language for due in answerable(each)] for each in speakers}
    assert asked_in == {"es": ["es"], "ar": ["ar"], "de": ["en"], "fr": []}
    assert Response.objects.filter(instrument="headache_diary", visit=None).count() > 200
    assert {(each.safety, each.is_open) for each in Alert.objects.all()} == set(product([True, False], repeat=2))

    submitted = Response.objects.submitted()
    assert not submitted.filter(scored_at=None).exists()
    assert not submitted.filter(submitted_at__gt=timezone.now()).exists()
    assert not submitted.filter(completed_on__lt=F("visit__due_on")).exists()
    assert Event.objects.filter(action="response.submitted").count() == submitted.count()
    assert {row.get("q4") for row in submitted.filter(instrument="tsqm").values_list("answers", flat=True)} >= {0, 1}

    listed = render_to_string("demo/accounts.html", request=rf.get("/"))
    password = re.search(r"<strong[^>]*>(.+)</strong>", listed)[1]
    emails = re.findall(r"\w+@example\.org", listed)
    assert len(emails) == 4
    assert all(client.login(email=email, password=password) for email in emails)


@pytest.mark.usefixtures("_small")
def test_a_second_run_changes_nothing():
    first, events = demo(), Event.objects.count()
    assert demo() == first
    assert Event.objects.count() == events


@pytest.mark.usefixtures("_small")
def test_there_is_always_a_patient_to_try():
    first = demo()
    cast.complete(first["tsqm"], "tsqm", cast.TSQM_MIXED)
    change_state(actor=CONSOLE, study=first["ppmq"].study, state=Study.State.CLOSED)
    assert demo()["tsqm"] != first["tsqm"]
    for days in (91, 400):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            assert demo()["ppmq"].start_date > first["ppmq"].start_date


@pytest.mark.usefixtures("_small")
def test_an_interrupted_run_is_finished_by_the_next(monkeypatch):
    def interrupt_the_second(job, run_now=filling.run_now):
        if Study.objects.count() == 2:
            raise KeyboardInterrupt
        return run_now(job)

    with monkeypatch.context() as patch:
        patch.setattr(filling, "run_now", interrupt_the_second)
        with pytest.raises(CommandError, match="again"):
            demo()
    assert set(Participant.objects.values_list("study__key", flat=True)) == {"tsqm"}
    assert list(demo()) == ["tsqm", "ppmq"]
    assert Visit.objects.filter(study__key="ppmq", state="complete").exists()


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize(
    ("make", "cause"), [(cast.make_study, "a real study"), (lambda: cast.make_user("someone"), "staff accounts")]
)
def test_real_data_is_left_alone(settings, make, cause, marked):
    make()
    if marked:
        settings.EPRO_DEMO_MARKER.touch()
    before = Event.objects.count(), User.objects.count()
    with pytest.raises(CommandError, match=f"holds {cause}"):
        demo()
    assert (Event.objects.count(), User.objects.count()) == before
    assert settings.EPRO_DEMO_MARKER.exists() == marked


def test_an_impossible_port_is_refused_before_anything_is_made(settings):
    with pytest.raises(CommandError, match="between 1 and 65535"):
        call_command("demo", "--no-serve", "--port=70000")
    assert not settings.EPRO_DEMO_MARKER.exists()
