"""Clearing away the earlier schedule, once every site has adopted the amendment that replaced it."""

from django.db.models import Min

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.models import Assignment, Diary, Study, Timepoint
from epro.studies.setup.changes import discard


def adopted_everywhere(study: Study) -> int:
    """The position of the newest amendment that every site has, which a new site starts with."""
    position: int = study.sites.aggregate(least=Min("amendment", default=0))["least"]
    return position


def settle(actor: Actor, study: Study) -> None:
    position, assignments = adopted_everywhere(study), Assignment.objects.filter(timepoint__study=study)
    if not position:
        return
    for rows in (assignments, study.diaries.all(), study.timepoints.all(), study.pins.all()):
        rows.filter(since__range=(1, position)).update(since=0)
    assignments.filter(until__lte=position).delete()
    # An ended diary's row stays, so that its entries are still shown and a late paper can be entered.
    study.diaries.filter(until__lte=position).update(until=0)
    study.timepoints.filter(until__lte=position).update(until=0)
    for timepoint in study.timepoints.filter(until=0, visits=None):
        discard(actor, study, timepoint)
    for timepoint in study.timepoints.all():
        if (earlier := [each for each in timepoint.earlier if each["until"] > position]) != timepoint.earlier:
            Timepoint.objects.filter(pk=timepoint.pk).update(earlier=earlier)


def require_settled(study: Study, row: Timepoint | Diary) -> None:
    """Refuses a direct change, which reaches every site at once, to something in which sites differ."""
    rows: list[Timepoint | Diary | Assignment] = [row]
    positions = []
    if isinstance(row, Timepoint):
        rows += row.assignments.all()
        positions = [each["until"] for each in row.earlier]
    if row.until == 0:
        raise Refused(f"An amendment has removed {row}.")
    refuse_while_adopted(study, str(row), [*positions, *(n for each in rows for n in (each.since, each.until) if n)])


def refuse_while_adopted(study: Study, name: str, positions: list[int]) -> None:
    if positions:
        amendment = study.amendments.get(position=max(positions))
        raise Refused(
            f"{amendment} changes {name}, and not every site has adopted it yet. "
            "Make this change in the next amendment."
        )
