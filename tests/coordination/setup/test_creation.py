import pytest

from epro.audit.models import Event
from epro.studies.models import Study
from tests import cast

NEW = {"name": "Knee Study", "organisation": "Test Unit", "site": "North Clinic", "time_zone": "Europe/London"}


@pytest.fixture
def create(signed_in):
    client = signed_in(cast.make_user("administrator", is_administrator=True))
    return lambda design, **fields: client.post("/new-study/", NEW | {"design": design} | fields, follow=True)


@pytest.mark.parametrize("design", ["tsqm", "tsqm:randomised", "ptss", "mtsm", "ppmq", "mtbq", "blank"])
def test_an_administrator_creates_a_draft_and_coordinates_it(create, design):
    page = create(design)
    study = Study.objects.get()
    assert page.redirect_chain == [("/studies/knee_study/setup/", 302)]
    assert (study.state, study.sites.get().key) == ("draft", "north_clinic")
    assert study.memberships.get(user__email="administrator@example.org").role == "coordinator"


def test_tsqm_can_be_randomised_between_its_two_forms(create):
    create("tsqm:randomised")
    study = Study.objects.get()
    assert study.randomisation.strata == ["illness", "sex"]
    given = study.timepoints.get().assignments.exclude(arm=None).values_list("arm__key", "instrument")
    assert list(given) == [("likert", "tsqm"), ("vas", "tsqm_vas")]


def test_mtbq_reminds_on_day_12_and_calls_on_day_24(create):
    create("mtbq")
    study = Study.objects.get()
    assert (study.reminder_days, study.call_day, study.default_window_days) == ([12], 24, 31)


@pytest.mark.parametrize(
    ("fields", "problem"),
    [({}, "already a study"), ({"key": "a/b"}, "A key has"), ({"name": "دراسة"}, "A key has")],
)
def test_a_study_needs_a_key_of_its_own(create, fields, problem):
    create("blank")
    assert problem in create("blank", **fields).text
    assert Study.objects.count() == 1


def test_only_an_administrator_creates_studies(staff, signed_in):
    assert signed_in(staff.coordinator).post("/new-study/", NEW | {"design": "blank"}).status_code == 403


def test_going_live_is_refused_with_all_that_is_missing(db, refused):
    study = cast.make_study({}, sites=(), live=False, requires_consent=True)
    reasons = refused(study, "state/live")
    assert all(need in reasons for need in ("at least one site", "Give an instrument", "Publish the information"))


def test_stand_in_wording_must_be_acknowledged(db, save, refused):
    study = cast.make_study("tsqm", live=False)
    assert "stand-in wording for TSQM" in refused(study, "state/live")
    save(study, "state/live", accept_stand_in="on")
    assert (study.state, study.stand_in_accepted) == ("live", True)
    assert Event.objects.get(action="stand_in.accepted").actor == "coordinator@example.org"


def test_a_synthetic_study_needs_no_acknowledgement(db, save):
    study = cast.make_study("tsqm", live=False, synthetic=True)
    save(study, "state/live")
    assert (study.state, study.stand_in_accepted) == ("live", False)


def test_a_study_is_paused_resumed_and_closed_with_reasons(study, save, refused):
    assert "required" in refused(study, "state/paused")
    for state in ("paused", "live", "closed"):
        save(study, f"state/{state}", reason="Agreed with the sponsor")
        assert study.state == state
    assert "cannot become paused" in refused(study, "state/paused", reason="A slip")
    assert "closed" in refused(study, "new-timepoint", name="Later", offset=1, unit="days", occurrences=1)
