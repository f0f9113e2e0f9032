"""What the demo's staff have done: covering alerts, answering them, and recording who has dropped out."""

from typing import Any

from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.demo.recipes import Recipe
from epro.demo.staff import ACCOUNTS, DEPUTY
from epro.responses.alerts.actions import acknowledge
from epro.responses.alerts.rules import save_rule
from epro.studies.models import Participant, Role, Study, Text, Visit
from epro.studies.participants.status import change_status
from epro.studies.schedule.visits import mark_missed
from epro.studies.setup.sites import save_site

TEXTS = {
    (Text.Kind.URGENT_HELP, "en"): (
        "You do not have to cope with this alone. If you feel unsafe now, ring your local emergency number. "
        "This is a demonstration, so nobody will contact you."
    ),
    (Text.Kind.READING, "en"): "This is a demonstration, so nobody reads your answers.",
}
NOTES = {
    True: "Synthetic note: rang the patient, who is safe today. Their own doctor will see them this week.",
    False: "Synthetic note: read, and to be discussed at the next appointment.",
}
LEFT_OPEN = 2
DEPARTURES = (
    (Participant.Status.WITHDRAWN, "Synthetic: no longer has the time"),
    (Participant.Status.LOST, "Synthetic: moved away"),
)


def cover_alerts(study: Study, recipe: Recipe) -> None:
    recipient, deputy = (User.objects.get(email=email) for email in (ACCOUNTS[Role.CLINICIAN], DEPUTY))
    for site in recipe.sites:
        cover: dict[str, Any] = {"alert_recipient": recipient, "alert_deputy": deputy}
        save_site(actor=CONSOLE, study=study, new=False, texts=TEXTS, **{**site.model_dump(), **cover})
    for rule in recipe.alerts:
        save_rule(actor=CONSOLE, study=study, **rule.model_dump())


def acknowledge_older_alerts(study: Study) -> None:
    clinician = User.objects.get(email=ACCOUNTS[Role.CLINICIAN]).actor
    for safety, note in NOTES.items():
        alerts = study.alerts.filter(safety=safety).select_related("participant").order_by("-response__saved_at")
        for alert in alerts[LEFT_OPEN:]:
            acknowledge(actor=clinician, alert=alert, note=note)


def record_dropouts(study: Study) -> None:
    """Records some overdue participants as missed or gone. At least one stays on the worklist at each timepoint."""
    for timepoint in study.timepoints.all():
        pending = timepoint.visits.filter(state=Visit.State.PENDING).select_related("participant__site")
        visits = [each for each in pending if each.status(each.participant.today()) == Visit.Status.OVERDUE]
        visits = [each for each in visits if each.participant.status == Participant.Status.ACTIVE][:-1]
        if missed := visits[:2]:
            mark_missed(actor=CONSOLE, visits=missed, reason="Synthetic: too unwell to answer")
        for visit, (status, reason) in zip(visits[2:], DEPARTURES, strict=False):
            change_status(
                actor=CONSOLE, participant=visit.participant, status=status, reason=reason, on=visit.closes_on
            )
