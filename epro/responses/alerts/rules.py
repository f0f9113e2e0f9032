"""A study's own alert rules. A change applies to answers saved from then on, and closes no alert."""

from epro.audit.actors import Actor
from epro.errors import Conflict, Refused
from epro.responses.models import StudyRule
from epro.studies.models import Study
from epro.studies.setup.changes import discard, editing, store
from epro.studies.setup.instruments_used import instruments_of
from instruments.errors import ExpressionError
from instruments.loader.alerts import read_alert


def check_rule(study: Study, instrument: str, when: str) -> None:
    definition = next((each for each in instruments_of(study) if each.key == instrument), None)
    if definition is None:
        raise Refused(f"The study does not give '{instrument}'.")
    try:
        read_alert(definition, "", title="", when=when, safety=False)
    except ExpressionError as error:
        raise Refused(f"This condition cannot be used: {error}") from None


def save_rule(
    *,
    actor: Actor,
    study: Study,
    instrument: str,
    title: str,
    when: str,
    safety: bool = False,
    pk: int | None = None,
    revision: int | None = None,
) -> StudyRule:
    """Adds a rule; or, with `pk`, changes one."""
    with editing(actor, study, revision) as study:
        check_rule(study, instrument, when)
        rule = StudyRule(study=study) if pk is None else _find(study, pk)
        store(actor, study, rule, {"instrument": instrument, "title": title, "when": when, "safety": safety})
    return rule


def remove_rule(*, actor: Actor, study: Study, pk: int, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        discard(actor, study, _find(study, pk))


def _find(study: Study, pk: int) -> StudyRule:
    if rule := study.alert_rules.filter(pk=pk).first():
        return rule
    raise Conflict("The study has no such rule. Someone may have removed it.")
