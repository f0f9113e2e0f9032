"""Who is acting. Every action takes one of these, and the trail records it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    """The actor's name in the trail: a staff member's email address, `patient`, `console` or `system`."""
    user_id: int | None = None
    participant_id: int | None = None
    is_administrator: bool = False

    @classmethod
    def patient(cls, participant_id: int) -> "Actor":
        return cls("patient", participant_id=participant_id)

    @property
    def is_patient(self) -> bool:
        return self.participant_id is not None

    @property
    def is_trusted(self) -> bool:
        """Whether this is the console or the system, which memberships do not bind.

        Whoever runs commands on the server holds the database anyway.
        """
        return self in (CONSOLE, SYSTEM)


CONSOLE = Actor("console", is_administrator=True)
SYSTEM = Actor("system", is_administrator=True)
