"""A program with a token."""

import itertools

from django.test import Client

from epro.exchange.api.tokens.actions import create_token
from tests import cast

# Written out, so that a change to what a role's token can have shows here.
SCOPES = {
    "coordinator": ["read", "identify", "enrol", "links", "enter", "export"],
    "clinician": ["read", "identify"],
    "analyst": ["read", "export"],
}
_names = itertools.count(1)


class Program:
    """With every scope that its owner's role allows, unless some are named."""

    def __init__(self, user, study, *scopes):
        scopes = scopes or SCOPES[study.memberships.get(user=user).role]
        name = f"Program {next(_names)}"
        self.token, self.secret = create_token(actor=user.actor, study=study, name=name, scopes=scopes, days=30)
        self.headers, self.base = {"Authorization": f"Bearer {self.secret}"}, f"/api/v1/studies/{study.key}"
        self.client = Client(enforce_csrf_checks=True, headers=self.headers)

    def get(self, path="", **query):
        return self.client.get(self.base + path, query)

    def post(self, path, body):
        return self.client.post(self.base + path, body, content_type="application/json")

    def items(self, path, **query):
        reply = self.get(path, **query)
        assert reply.status_code == 200, reply.text
        return reply.json()["items"]


def faults(reply):
    """The status, and the fields that it blames."""
    return reply.status_code, [problem["field"] for problem in reply.json()["problems"]]


def sheet(participant, **changes):
    return {
        "visit_id": participant.visits.first().pk,
        "instrument": "tsqm",
        "completed_on": participant.today().isoformat(),
        "mode": "paper",
        "answers": cast.TSQM_MIXED,
        "reason": "From the clinic",
    } | changes
