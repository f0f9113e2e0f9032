import pytest

from epro.audit.models import Event
from epro.studies.models import Randomisation, Text
from tests import cast

DETAILS = {"name": "Renamed", "organisation": "Test Unit"}
NORTH = {"name": "North", "time_zone": "Europe/London"}
PAGES = ["", "details/", "new-site/", "sites/north/", "sites/north/remove/", "new-arm/", "attributes/sex/"]
PAGES += ["timepoints/baseline/", "timepoints/baseline/instruments/", "diaries/", "randomisation/", "state/paused/"]


def test_only_a_coordinator_of_every_site_opens_set_up(study, staff, signed_in):
    local = cast.make_user("local", study, "coordinator", sites=["north"])
    expected = {staff.coordinator: 200, local: 403, staff.clinician: 403, staff.outsider: 404, staff.administrator: 404}
    for user, status in expected.items():
        client = signed_in(user)
        assert {client.get(f"/studies/tsqm/setup/{page}").status_code for page in PAGES} == {status}


def test_the_second_of_two_editors_gets_a_conflict_notice(study, save, refused):
    seen = study.revision
    save(study, "details", **DETAILS, show_results="on")
    assert "Someone else changed" in refused(study, "details", **DETAILS | {"name": "Other"}, revision=seen)
    assert (study.name, study.show_results) == ("Renamed", True)
    assert '"name":"Test study tsqm"' in Event.objects.get(action="study.changed").detail.values


def test_a_live_study_cannot_ask_for_consent_to_nothing(study, refused):
    assert "Publish the information" in refused(study, "details", **DETAILS, requires_consent="on")


def test_a_site_keeps_its_texts_and_who_is_alerted(study, staff, save):
    deputy = cast.make_user("deputy", study, "clinician", sites=["north"])
    fields = NORTH | {"alert_recipient": staff.clinician.pk, "alert_deputy": deputy.pk, "urgent_help_fr": "Le 15."}
    save(study, "sites/north", **fields, reading_en="Weekly.")
    assert Text.objects.count() == 2
    save(study, "sites/north", **fields)
    site = study.sites.get(key="north")
    assert (site.time_zone, site.alert_recipient, site.alert_deputy) == ("Europe/London", staff.clinician, deputy)
    assert list(site.texts.values_list("kind", "language", "body")) == [("urgent_help", "fr", "Le 15.")]


def test_alerts_go_to_two_different_clinicians_who_cover_the_site(study, staff, refused):
    elsewhere = cast.make_user("elsewhere", study, "clinician", sites=["south"])
    for user in (elsewhere, staff.analyst):
        assert "valid choice" in refused(study, "sites/north", **NORTH, alert_recipient=user.pk)
    both = dict.fromkeys(["alert_recipient", "alert_deputy"], staff.clinician.pk)
    assert "someone other" in refused(study, "sites/north", **NORTH, **both)


def test_a_site_is_removed_only_if_nothing_needs_it(study, participant, save, refused):
    assert "already has the key 'north'" in refused(study, "new-site", **NORTH)
    assert "has participants" in refused(study, "sites/north/remove")
    cast.make_user("local", study, "clinician", sites=["south"])
    assert "Test local works there" in refused(study, "sites/south/remove")
    cast.make_user("local", study, "clinician")
    save(study, "sites/south/remove")
    assert [site.key for site in study.sites.all()] == ["north"]


@pytest.mark.parametrize(
    ("path", "fields", "reason"),
    [
        ("new-attribute", {"label": "Start date"}, "every participant already has"),
        ("new-attribute", {"label": "2nd line"}, "starts with a letter"),
        ("new-attribute", {"label": "Side", "choices": "Left\r\nleft"}, "listed twice"),
        ("attributes/route", {"label": "Route", "identifying": "on"}, "already have values"),
        ("attributes/route", {"label": "Route", "choices": "Injected"}, "'Oral' must be one of"),
        ("attributes/route/remove", {}, "have values"),
        ("attributes/medication/remove", {}, "shown in TSQM"),
    ],
)
def test_attributes_that_would_clash_or_lose_values_are_refused(study, refused, path, fields, reason):
    cast.make_participant(study, attributes={"route": "Oral"})
    assert reason in refused(study, path, **fields)


def test_an_attribute_is_added_changed_and_removed(study, participant, save):
    save(study, "new-attribute", label="Home town", choices=" Leeds \r\n\r\nYork")
    assert study.attributes.get(key="home_town").choices == ["Leeds", "York"]
    save(study, "attributes/home_town", label="Town", identifying="on")
    assert study.attributes.get(key="home_town").identifying
    save(study, "attributes/home_town/remove")
    assert not study.attributes.filter(key="home_town").exists()


@pytest.mark.parametrize("sizes", ["3", "4, x", "0", "", "42"])
def test_block_sizes_are_multiples_of_the_arms(db, refused, sizes):
    reasons = refused(cast.make_study("ppmq"), "randomisation", randomised="on", block_sizes=sizes)
    assert "multiple of 2" in reasons or "whole numbers" in reasons


def test_blocks_follow_the_arms_until_someone_is_allocated(study, save, refused):
    scheme = {"randomised": "on", "block_sizes": "6, 4", "strata": ["site", "sex"]}
    assert "at least two arms" in refused(study, "randomisation", **scheme)
    save(study, "new-arm", name="A")
    save(study, "new-arm", name="B")
    person = cast.make_participant(study)
    save(study, "randomisation", **scheme)
    assert "needs two arms" in refused(study, "arms/b/remove")
    assert "stratified by it" in refused(study, "attributes/sex/remove")
    save(study, "new-arm", name="C")
    assert Randomisation.objects.get().block_sizes == [6, 9]

    study.participants.filter(pk=person.pk).update(arm=study.arms.first())
    for path in ("randomisation", "new-arm", "arms/c", "arms/c/remove"):
        assert "can no longer change" in refused(study, path, name="D")


def test_arms_given_by_hand_stay_and_rule_out_randomising(db, refused):
    study = cast.make_study("ppmq")
    cast.make_participant(study, arm="new")
    assert "has participants" in refused(study, "arms/new/remove")
    assert "already been given arms" in refused(study, "randomisation", randomised="on", block_sizes="4")


def test_hidden_arms_cannot_differ_whichever_comes_first(db, save, refused):
    study, grid = cast.make_study("ppmq"), "timepoints/month3/instruments"
    save(study, grid, **{"ppmq::new": "on"})
    assert "give the arm away" in refused(study, "details", **DETAILS, hide_arms="on")
    save(study, grid, **{"ppmq::new": "on", "ppmq::usual": "on"})
    save(study, "details", **DETAILS, hide_arms="on")
    assert study.hide_arms
    assert "give the arm away" in refused(study, grid, **{"ppmq::new": "on"})
    assert "give the arm away" in refused(study, "new-arm", name="Third")
