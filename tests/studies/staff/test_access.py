"""The roles of docs/staff.md, and the reach of a membership of some sites."""

import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from epro.accounts.models import User
from epro.responses.entry.corrections import correct_response
from epro.studies.staff.access import Permission, access_by_key, access_to, accesses_of
from tests import cast

COORDINATING = {"read", "identify", "coordinate", "export", "analyse", "audit"}


def test_each_role_may_do_what_the_manual_says_and_no_more(study):
    for role, sites, allowed in [
        ("coordinator", [], COORDINATING | {"set_up"}),
        ("coordinator", ["north"], COORDINATING),
        ("clinician", [], {"read", "identify", "acknowledge", "audit"}),
        ("analyst", [], {"read", "export", "analyse"}),
    ]:
        access = access_to(cast.make_user("someone", study, role, sites=sites).actor, study)
        assert {name for name, may in access.may.items() if may} == allowed
        for permission in set(Permission) - allowed:
            with pytest.raises(PermissionDenied):
                access.require(permission)


def test_a_membership_of_one_site_reaches_nothing_of_another(study):
    north, south = (cast.make_participant(study, site=site) for site in ("north", "south"))
    access = access_to(cast.make_user("southerner", study, "coordinator", sites=["south"]).actor, study)
    assert [site.key for site in access.sites()] == ["south"]
    assert [visit.participant for visit in access.visits()] == [south]
    assert access.participant(south.pk) == south
    for pk in (north.pk, 2**70):
        with pytest.raises(Http404):
            access.participant(pk)


def test_an_action_checks_the_site_itself(study):
    north, south = (cast.make_participant(study, site=site) for site in ("north", "south"))
    actor = cast.make_user("southerner", study, "coordinator", sites=["south"]).actor
    change = {"actor": actor, "answers": {"q1": 6}, "reason": "Misread"}
    assert correct_response(response=cast.complete(south, "tsqm", {"q1": 5}), **change).answers["q1"] == 6
    with pytest.raises(Http404):
        correct_response(response=cast.complete(north, "tsqm", {"q1": 5}), **change)


def test_a_membership_serves_only_its_own_study_and_an_active_account(study):
    other = cast.make_study("mtbq")
    stranger = cast.make_participant(other)
    cast.make_user("colleague", other, "coordinator")
    user = cast.make_user("coordinator", study, "coordinator")

    def shut_out_of(target):
        for find, name in ((access_to, target), (access_by_key, target.key)):
            with pytest.raises(Http404):
                find(user.actor, name)

    [access] = accesses_of(user.actor)
    assert access.study == study
    shut_out_of(other)
    with pytest.raises(Http404):
        access.participant(stranger.pk)
    User.objects.filter(pk=user.pk).update(is_active=False)
    shut_out_of(study)
    assert accesses_of(user.actor) == []
