"""What other systems call a questionnaire, its questions and its scores."""

from typing import NamedTuple


class Coding(NamedTuple):
    """A code in a terminology. `system` is the terminology's address."""

    system: str
    code: str
    display: str = ""


class Canonical(NamedTuple):
    """The `url` and `version` that name a FHIR Questionnaire. Either may be empty."""

    url: str = ""
    version: str = ""

    def __str__(self) -> str:
        return f"{self.url}|{self.version}" if self.version else self.url
