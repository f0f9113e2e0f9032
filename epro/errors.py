"""What an action raises when the actor is permitted, but the record's state or the input does not allow it."""


class Refused(Exception):
    """An action was refused and nothing was changed. The message says why, in words fit to show to the user."""


class Locked(Refused):
    """The study is locked."""


class Conflict(Refused):
    """Someone else changed the record after the user last saw it."""
