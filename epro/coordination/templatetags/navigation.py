"""A study's tabs. Each role sees those it may open, and lands on the first."""

from functools import lru_cache
from typing import Any, NamedTuple

from django import template
from django.db.models import QuerySet
from django.urls import reverse

from epro.accounts.models import User
from epro.coordination.staff_forms.waiting import own_count
from epro.coordination.templatetags.staff_forms import capped
from epro.queries import Prepared
from epro.studies.models import Membership
from epro.studies.staff.access import GRANTS, Access, Permission

register = template.Library()

TABS = {
    "Day to day": (
        ("worklist", "Worklist", "coordination:worklist", Permission.COORDINATE),
        ("participants", "Participants", "coordination:participants", Permission.READ),
        ("alerts", "Alerts", "alerts:list", Permission.IDENTIFY),
        ("staff_forms", "Staff forms", "coordination:staff_forms", Permission.IDENTIFY),
        ("calendar", "Calendar", "coordination:calendar", Permission.COORDINATE),
        ("messages", "Messages", "outreach:outbox", Permission.COORDINATE),
        ("clinic_day", "Clinic day", "reports:batch", Permission.READ),
    ),
    "Data": (
        ("progress", "Progress", "coordination:progress", Permission.READ),
        ("results", "Results", "results:study", Permission.READ),
        ("validation", "Validation", "validation:reports", Permission.ANALYSE),
        ("export", "Export", "exchange:export", Permission.EXPORT),
    ),
    "Study": (
        ("audit", "Audit", "audit:study", Permission.AUDIT),
        ("questionnaires", "Questionnaires", "authoring:questionnaires", Permission.SET_UP),
        ("setup", "Set-up", "coordination:setup", Permission.SET_UP),
    ),
}


class Tab(NamedTuple):
    group: str
    name: str
    label: str
    url: str
    badge: str = ""


@register.filter
def study_tabs(access: Access) -> tuple[Tab, ...]:
    tabs, waiting = _tabs(access.study.key, access.permissions), own_count(access)
    if waiting is None:
        return tuple(tab for tab in tabs if tab.name != "staff_forms")
    return tuple(tab._replace(badge=capped(waiting)) if tab.name == "staff_forms" and waiting else tab for tab in tabs)


@lru_cache(maxsize=256)
def _tabs(key: str, permissions: frozenset[Permission]) -> tuple[Tab, ...]:
    return tuple(
        Tab(group, name, label, reverse(route, args=[key]))
        for group, tabs in TABS.items()
        for name, label, route, needs in tabs
        if needs in permissions
    )


@register.filter
def study_home(access: Access) -> str:
    tabs = _tabs(access.study.key, access.permissions)
    being_set_up = access.study.state == access.study.State.DRAFT and access.can(Permission.SET_UP)
    return tabs[-1 if being_set_up else 0].url


@register.filter
def main_section(path: str) -> str:
    first = path.strip("/").partition("/")[0]
    return {"": "studies", "new-study": "studies", "teams": "studies", "definitions": "instruments"}.get(first, first)


@register.filter
def has_caseload(user: User) -> bool:
    return any(Permission.IDENTIFY in GRANTS[role] for (role,) in _roles(user.pk))


@Prepared
def _roles(user_id: int) -> QuerySet[Membership, tuple[Any]]:
    return Membership.objects.filter(user=user_id).values_list("role")
