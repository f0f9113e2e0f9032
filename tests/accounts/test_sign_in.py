import pytest

from epro.accounts.models import User
from epro.accounts.setup import setup_code
from tests import cast

ADMINISTRATOR = {"name": "Test administrator", "email": "Admin@Example.org", "password": cast.PASSWORD}


def test_a_new_installation_leads_to_creating_the_administrator_once(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    code = setup_code()

    assert "not the code" in client.post("/setup/", ADMINISTRATOR | {"code": "0000"}).text
    assert client.post("/setup/", ADMINISTRATOR | {"code": code}).url == "/"
    client.post("/setup/", ADMINISTRATOR | {"code": code, "email": "second@example.org"})

    assert list(User.objects.values_list("email", "is_administrator")) == [("admin@example.org", True)]


@pytest.mark.parametrize(("target", "expected"), [("/instruments/", "/instruments/"), ("//example.org/", "/")])
def test_signing_in_returns_to_a_page_of_this_site_only(staff, client, target, expected):
    form = {"login": "Clinician@example.org", "password": cast.PASSWORD}
    assert client.post(f"/accounts/login/?next={target}", form).url == expected


def test_a_wrong_password_signs_nobody_in(staff, client):
    page = client.post("/accounts/login/", {"login": staff.clinician.email, "password": "wrong"})
    assert page.status_code == 200
    assert client.get("/").status_code == 302
