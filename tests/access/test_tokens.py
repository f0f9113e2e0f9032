"""The table again, for each operation of the API, with a token of each role."""

import re

from django.db import transaction

from epro.exchange.api.description import description
from tests.access.examples import CODE, NAME, make_examples
from tests.access.table import rows
from tests.exchange.api.clients import SCOPES, Program


def operations():
    table, described = {row.route: row for row in rows()}, description()
    for path, methods in described["paths"].items():
        row = table[re.sub(r"\{(\w+)\}", r"<\1>", path[1:]).replace("studies/<key>", "~")]
        for method, operation in methods.items():
            assert f"token-{method.upper()}" in row.options, f"Say whose tokens may {method} {row.route}."
            content = operation.get("requestBody", {}).get("content", {}).get("application/json")
            shape = content and described["components"]["schemas"][content["schema"]["$ref"].split("/")[-1]]
            yield row, method.upper(), operation.get("x-scope"), shape and shape["examples"][0]


def test_every_token_reaches_what_the_table_says_and_no_more(db):
    people, examples = make_examples()
    del people["administrator"]  # who is in no team, and so can have no token
    programs = {name: Program(user, user.memberships.get().study) for name, user in people.items()}
    coordinator, study = people["coordinator"], programs["coordinator"].token.membership.study

    def call(program, method, path, body):
        body = body | {"visit_id": examples["visit_id"]} if body and "visit_id" in body else body
        with transaction.atomic():
            reply = getattr(program.client, method.lower())(path, body, content_type="application/json")
            transaction.set_rollback(True)
        assert reply.status_code in (200, 201, 202, 403, 404, 409, 422), reply.text
        return reply

    for row, method, scope, body in operations():
        path = row.path(examples)
        for name, program in programs.items():
            reply, where = call(program, method, path, body), f"{method} {row.route} as {name}"
            assert (reply.status_code not in (403, 404)) == row.admits(name, f"token-{method}"), where
            assert name != "outsider" or "~" not in row.route or reply.status_code == 404, where
            assert NAME not in reply.text or name in ("coordinator", "clinician"), where
            assert CODE not in reply.text or name in SCOPES, where
        if scope:
            all_but = Program(coordinator, study, *set(SCOPES["coordinator"]) - {scope})
            assert call(all_but, method, path, body).status_code == 403, path
            reply = call(Program(coordinator, study, scope), method, path, body)
            assert reply.status_code not in (403, 404), path
            assert NAME not in reply.text, path
