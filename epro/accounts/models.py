from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils.crypto import salted_hmac

from epro.audit.actors import Actor


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser):
    """A member of staff. Patients have no account."""

    email = models.EmailField("email address", unique=True)
    name = models.CharField(max_length=200)
    is_administrator = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    generation = models.PositiveIntegerField(default=0, help_text="Raising it ends every session and password link.")

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["name"]
        constraints = [models.CheckConstraint(condition=models.Q(email=Lower("email")), name="email_is_lower_case")]

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        return Actor(self.email, user_id=self.pk, is_administrator=self.is_administrator)

    @property
    def is_invited(self) -> bool:
        return not self.has_usable_password()

    def lock(self) -> None:
        self.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))

    def end_sessions(self) -> None:
        User.objects.filter(pk=self.pk).update(generation=models.F("generation") + 1)
        self.refresh_from_db(fields=["generation"])

    def get_session_auth_hash(self) -> str:
        return salted_hmac("epro.session", f"{self.password}:{self.generation}", algorithm="sha256").hexdigest()


class Tally(models.Model):
    """Recent tries at something. It is in the database so that every process shares it, with or without Redis."""

    key = models.CharField(primary_key=True, max_length=64)
    count = models.IntegerField(default=0)
    until = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key


class KeyFingerprint(models.Model):
    name = models.CharField(primary_key=True, max_length=40)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name
