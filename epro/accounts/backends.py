"""Django's sign-in backend, with the query that every staff page makes prepared. Stored sessions name its path."""

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends.db import SessionStore
from django.db.models import QuerySet

from epro.accounts.models import User
from epro.queries import Prepared

__all__ = ["Backend", "SessionStore"]  # a program's settings may name this module as their SESSION_ENGINE


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return next(filter(self.user_can_authenticate, _user(user_id)), None)


@Prepared
def _user(pk: int) -> QuerySet[User]:
    return User.objects.filter(pk=pk)
