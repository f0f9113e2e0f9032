import re
from datetime import timedelta

import pytest
from django.core import serializers
from django.test import Client
from django.utils import timezone

from epro.accounts.models import User
from epro.audit.models import Detail
from epro.jobs.mail import outbox
from epro.jobs.mail.models import Mail
from tests import cast
from tests.accounts.people import actions_on, choose, is_in, sign_in
from tests.services import smtp_server

NEW = {"name": "Test newcomer", "email": "New@Example.org"}
LINK = re.compile(r"/accounts/password/[^/]+/")
WHY = {"reason": "A test"}


@pytest.fixture
def mailed(settings):
    """Delivers what is waiting, and gives each link sent so far."""

    def links():
        outbox.deliver_due()
        return [LINK.search(email.get_body(["plain"]).get_content())[0] for email in server.messages]

    with smtp_server() as server:
        settings.EMAIL_URL, settings.EPRO_BASE_URL = server.url, "https://epro.example.org"
        yield links


def test_an_invitation_goes_by_email_works_once_and_is_stored_nowhere(administrator, signed_in, client, mailed):
    assert not LINK.search(signed_in(administrator).post("/staff/invite/", NEW, follow=True).text)
    [link] = mailed()
    assert link.split(".")[-1][:-1] not in serializers.serialize("json", [*Mail.objects.all(), *Detail.objects.all()])
    assert "at least 12 characters" in choose(client, link, "short").text
    choose(client, link)
    assert choose(client, link, "another long password").status_code == 404
    sign_in(client, "new@example.org")
    assert is_in(client)
    newcomer = User.objects.get(email="new@example.org")
    assert actions_on(newcomer) == ["user.created", "user.link_issued", "user.joined", "user.signed_in"]


def test_with_no_mail_the_link_is_shown_once_and_a_new_one_ends_it(administrator, signed_in, client, time_machine):
    browser = signed_in(administrator)
    page = browser.post("/staff/invite/", NEW, follow=True)
    first, person = LINK.search(page.text)[0], page.wsgi_request.path
    assert not LINK.search(browser.get(person).text)
    assert "already has an account" in browser.post("/staff/invite/", NEW).text
    second = LINK.search(browser.post(f"{person}link/", follow=True).text)[0]
    time_machine.move_to(timezone.now() + timedelta(days=6))
    assert (client.get(first).status_code, client.get(second).status_code) == (404, 200)
    time_machine.move_to(timezone.now() + timedelta(days=2))
    assert client.get(second).status_code == 404


def test_a_reset_tells_nobody_who_has_an_account_and_floods_no_mailbox(user, client, mailed, time_machine):
    emails = ["nobody@example.org", *[user.email] * 4]
    pages = [client.post("/accounts/forgotten/", {"email": email}, follow=True) for email in emails]
    assert all("If that address has an account" in page.text for page in pages)
    links = mailed()
    assert [client.get(link).status_code for link in links] == [200] * 3
    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    assert client.get(links[0]).status_code == 404


@pytest.mark.parametrize("token", ["1", "1.a.b", "9" * 30, "²"])
def test_a_mistyped_link_says_so(user, client, token):
    assert "no longer works" in client.get(f"/accounts/password/{token}/").text


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(user, signed_in):
    here, elsewhere = signed_in(user), signed_in(user)
    form = {"password": "another long password", "again": "another long password"}
    assert "not your password" in here.post("/accounts/change-password/", form | {"current": "wrong"}).text
    here.post("/accounts/change-password/", form | {"current": cast.PASSWORD})
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert sign_in(Client(), user, form["password"]).status_code == 302


def test_deactivating_ends_sessions_for_good(user, administrator, signed_in, client):
    theirs, browser = signed_in(user), signed_in(administrator)
    browser.post(f"/staff/{user.pk}/deactivate/", WHY)
    assert sign_in(client, user).status_code == 200
    browser.post(f"/staff/{user.pk}/reactivate/", WHY)
    assert not is_in(theirs)
    assert sign_in(client, user).status_code == 302


@pytest.mark.parametrize("change", ["deactivate", "demote"])
def test_the_last_administrator_who_can_sign_in_stays(user, administrator, signed_in, change):
    browser, page = signed_in(administrator), f"/staff/{administrator.pk}/{change}/"
    browser.post("/staff/invite/", NEW | {"is_administrator": "on"})
    assert "the only administrator" in browser.post(page, WHY).text
    browser.post(f"/staff/{user.pk}/promote/", WHY)
    browser.post(page, WHY)
    assert browser.get("/staff/").status_code != 200


def test_staff_can_be_renamed_and_found(user, administrator, signed_in):
    browser = signed_in(administrator)
    browser.post(f"/staff/{user.pk}/edit/", NEW)
    page = browser.get("/staff/?q=newcomer&sort=two_factor").text
    assert "new@example.org" in page
    assert administrator.email not in page
