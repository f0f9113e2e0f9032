import pytest


@pytest.mark.parametrize(("path", "status"), [("/staff/", 403), ("/studies/unknown/", 404)])
def test_staff_keep_their_navigation(staff, signed_in, path, status):
    reply = signed_in(staff.coordinator).get(path)
    assert reply.status_code == status
    assert "Sign out" in reply.text


def test_a_stranger_is_shown_none(db, client):
    reply = client.get("/nowhere/")
    assert reply.status_code == 404
    assert "Sign out" not in reply.text
