"""The facts that a study keeps about each participant."""

import re
from collections.abc import Sequence

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.models import Attribute, Participant, Randomisation, Study
from epro.studies.setup.changes import discard, editing, find, find_or_new, store
from epro.studies.setup.instruments_used import entered_attributes, instruments_of, titles

# An attribute is a column of the participants' table beside these, and a field of their form.
RESERVED = frozenset(
    {"code", "start_date", "name", "email", "phone", "address", "birth_date", "time_zone", "site", "arm", "language"}
    | {"fallback_language", "status", "reason", "revision"}
)
MAX_CHOICES, MAX_CHOICE_LENGTH = 200, 200


def save_attribute(
    *,
    actor: Actor,
    study: Study,
    key: str,
    new: bool,
    label: str,
    choices: Sequence[str] = (),
    identifying: bool = False,
    revision: int | None = None,
) -> None:
    with editing(actor, study, revision) as study:
        if new:
            _check_key(key)
        attribute = find_or_new(study.attributes.all(), study, key, new=new)
        _check_choices(choices)
        values = _values(attribute)
        if values and identifying != attribute.identifying:
            raise Refused(f"Participants already have values for {attribute}, so whether it identifies them is fixed.")
        if choices and (stranded := values - set(choices)):
            raise Refused(f"'{min(stranded)}' must be one of the choices, because a participant has that value.")
        if _is_stratum(attribute) and (identifying or not choices):
            raise Refused(f"Randomisation is stratified by {attribute}, so it needs choices and cannot be identifying.")
        store(actor, study, attribute, {"label": label, "choices": list(choices), "identifying": identifying})


def remove_attribute(*, actor: Actor, study: Study, key: str, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        attribute = find(study.attributes.all(), key)
        if showing := [instrument for instrument in instruments_of(study) if key in entered_attributes(instrument)]:
            raise Refused(f"{attribute} cannot be removed, because it is shown in {titles(showing)}.")
        if _is_stratum(attribute):
            raise Refused(f"{attribute} cannot be removed, because randomisation is stratified by it.")
        if _values(attribute):
            raise Refused(f"{attribute} cannot be removed, because participants have values for it.")
        discard(actor, study, attribute)


def _check_key(key: str) -> None:
    if key in RESERVED:
        raise Refused(f"'{key}' is a column that every participant already has. Choose another key.")
    if not re.fullmatch(r"[a-z][a-z0-9_]*", key):
        raise Refused("An attribute's key starts with a letter, and has only lower-case letters, digits and _.")


def _check_choices(choices: Sequence[str]) -> None:
    if len(choices) > MAX_CHOICES or not all(0 < len(choice) <= MAX_CHOICE_LENGTH for choice in choices):
        raise Refused(f"There can be up to {MAX_CHOICES} choices, each of up to {MAX_CHOICE_LENGTH} characters.")
    seen = set()
    for choice in choices:
        if choice.casefold() in seen:
            raise Refused(f"The choice '{choice}' is listed twice.")
        seen.add(choice.casefold())


def _values(attribute: Attribute) -> set[str]:
    column = "contact__attributes" if attribute.identifying else "attributes"
    everyone = Participant.everyone.filter(study=attribute.study, is_test=False)
    rows = everyone.filter(**{f"{column}__has_key": attribute.key}).values_list(column, flat=True)
    return {row[attribute.key] for row in rows} - {""}


def _is_stratum(attribute: Attribute) -> bool:
    scheme = Randomisation.objects.filter(study=attribute.study).first()
    return scheme is not None and attribute.key in scheme.strata
