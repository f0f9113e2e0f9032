"""What a field's action tags change, where they have no counterpart here."""

from collections.abc import Iterator

from instruments.formats.ranks import Rank
from instruments.formats.redcap.fields import Field

_USED = ("EPRO-", "CALCTEXT", "CALCDATE", "FORCE-MINMAX", "NONEOFTHEABOVE")
_ON_ASKING = (
    "IF",
    "DEFAULT",
    "SETVALUE",
    "PREFILL",
    "HIDECHOICE",
    "SHOWCHOICE",
    "RANDOMORDER",
    "MAXCHOICE",
    "NOW",
    "TODAY",
)
_ON_CHECKING = ("MAXCHECKED", "CHARLIMIT", "WORDLIMIT")


def is_for_staff(field: Field) -> bool:
    """Whether patients cannot answer it in REDCap."""
    return any(map(_keeps_from_patients, field.tags))


def unused_tags(field: Field) -> Iterator[str]:
    for tag in field.tags:
        if _keeps_from_patients(tag):
            yield Rank.ASKED.of(f"It has @{tag}, but is asked here. Remove it if it is not for patients.")
        elif not tag.startswith(_USED):
            rank = Rank.ASKED if tag.startswith(_ON_ASKING) else Rank.CHECKED if tag in _ON_CHECKING else Rank.DETAIL
            yield rank.of(f"The action tag @{tag} has no effect here.")
    if field.remark:
        yield "Its annotation is left out."


def _keeps_from_patients(tag: str) -> bool:
    return tag.startswith(("HIDDEN", "READONLY")) and not tag.endswith(("-PDF", "-FORM", "-APP"))
