from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from epro.accounts.backends import Backend, SessionStore
from epro.accounts.models import User
from tests import cast


def test_a_session_is_read_until_it_expires_and_then_its_key_is_dropped(db):
    made = SessionStore()
    made["colour"] = "teal"
    made.create()
    assert SessionStore(made.session_key).get("colour") == "teal"
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    for key in (made.session_key, "a-key-that-was-never-given"):
        store = SessionStore(key)
        assert (store.get("colour"), store.session_key) == (None, None)


def test_only_an_active_user_is_found(db):
    user = cast.make_user("someone")
    assert (Backend().get_user(user.pk), Backend().get_user(user.pk + 1)) == (user, None)
    User.objects.update(is_active=False)
    assert Backend().get_user(user.pk) is None
