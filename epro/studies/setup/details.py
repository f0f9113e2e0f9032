"""A study's name and options."""

from epro.audit.actors import Actor
from epro.studies.models import Study
from epro.studies.setup.changes import editing, store


def set_details(
    *,
    actor: Actor,
    study: Study,
    name: str,
    organisation: str,
    section_per_page: bool,
    requires_consent: bool,
    show_results: bool,
    hide_arms: bool,
    asks_birth_date: bool = False,
    revision: int | None = None,
) -> None:
    values = {
        "name": name,
        "organisation": organisation,
        "section_per_page": section_per_page,
        "requires_consent": requires_consent,
        "show_results": show_results,
        "asks_birth_date": asks_birth_date,
        "hide_arms": hide_arms,
    }
    with editing(actor, study, revision) as study:
        store(actor, study, study, values)
