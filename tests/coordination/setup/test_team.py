import pytest

TEAM = "/studies/tsqm/setup/team/"


def test_an_administrator_changes_a_team_without_seeing_its_data(study, staff, participant, signed_in):
    client = signed_in(staff.administrator)
    assert TEAM in client.get("/teams/").text
    fields = {"user": staff.outsider.pk, "role": "clinician", "reach": "some", "sites": "south"}
    assert participant.code not in client.post(f"{TEAM}new/", fields, follow=True).text
    member = staff.outsider.memberships.get()
    assert (member.role, member.all_sites, member.sites.get().key) == ("clinician", False, "south")

    client.post(f"{TEAM}{member.pk}/", {"role": "analyst", "reach": "all"})
    member.refresh_from_db()
    assert (member.role, member.all_sites) == ("analyst", True)
    client.post(f"{TEAM}{member.pk}/remove/")
    assert not staff.outsider.memberships.exists()
    assert client.get("/studies/tsqm/setup/").status_code == 404


@pytest.mark.parametrize("fields", [{"reach": "some"}, {"reach": "all", "sites": "north"}])
def test_unclear_sites_never_become_every_site(staff, signed_in, fields):
    page = signed_in(staff.administrator).post(f"{TEAM}new/", fields | {"user": staff.outsider.pk, "role": "analyst"})
    assert list(page.context["form"].errors) == ["sites"]
    assert not staff.outsider.memberships.exists()


def test_a_coordinator_sees_the_team_but_cannot_change_it(staff, signed_in):
    client, member = signed_in(staff.coordinator), staff.analyst.memberships.get()
    assert "Test analyst" in client.get(TEAM).text
    paths = ["/teams/", f"{TEAM}new/", f"{TEAM}{member.pk}/", f"{TEAM}{member.pk}/remove/"]
    assert {client.post(path).status_code for path in paths} == {403}
    assert signed_in(staff.outsider).get(TEAM).status_code == 404


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("remove/", {}),
        ("", {"role": "analyst", "reach": "all"}),
        ("", {"role": "clinician", "reach": "some", "sites": "south"}),
    ],
)
def test_whoever_is_sent_alerts_keeps_their_access(study, staff, signed_in, path, fields):
    study.sites.filter(key="north").update(alert_deputy=staff.clinician)
    member = staff.clinician.memberships.get()
    assert "alerts of North" in signed_in(staff.administrator).post(f"{TEAM}{member.pk}/{path}", fields).text
    member.refresh_from_db()
    assert (member.role, member.all_sites) == ("clinician", True)
