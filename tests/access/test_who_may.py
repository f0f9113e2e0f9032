from http.cookies import SimpleCookie

import pytest
from django.db import connection, transaction
from django.test import Client

from tests.access.examples import CODE, NAME, make_examples
from tests.access.table import EVERYBODY, routes, rows

REFUSALS = (401, 403, 404, 410)
TURNED_AWAY = ("/accounts/login/?next=", "/p/tablet/ ", "/p/tablet/wrong/ ")


def test_every_route_is_in_the_table():
    listed, real = [row.route for row in rows()], set(routes())
    missing = "\n".join(f"{route:58} WHO  yes|no" for route in sorted(real - set(listed)))
    assert not missing, (
        f"Add a row for each to tests/access/who_may.txt, whose heading explains the columns:\n{missing}"
    )
    assert sorted(listed) == sorted(real), "who_may.txt has a row twice, or one for a route that is gone."


class Walker:
    """Makes requests that leave the database as they found it."""

    def __init__(self):
        people, self.examples = make_examples()
        self.client, self.cookies = Client(raise_request_exception=False), {"nobody": {}}
        for name, user in people.items():
            self.client.cookies = self.cookies[name] = SimpleCookie()
            self.client.force_login(user)

    def problem(self, person, method, path, expected):
        """What is wrong with the reply, if anything."""
        self.client.cookies, self.writes = SimpleCookie(self.cookies[person]), []
        # Routes that act on a selection take it from the form, and some ask who may only once it is valid.
        form = {"visit": self.examples["visit_id"], "reason": "A test", "note": "A test"} if method == "POST" else {}
        with transaction.atomic(), connection.execute_wrapper(self._watch):
            reply = getattr(self.client, method.lower())(path, form)
            body = reply.getvalue().decode(errors="replace")
            transaction.set_rollback(True)
        status = reply.status_code
        turned_away = f"{reply.get('Location')} ".startswith(TURNED_AWAY) and not self.writes
        admitted = status not in (*REFUSALS, 405) and not turned_away
        if status >= 500:
            return f"failed with {status}"
        if admitted != expected and status != 405:
            return f"was {'let in' if admitted else 'refused'} ({status})"
        if not admitted and self.writes:
            return f"was refused, yet wrote: {self.writes[0]}"
        return self._leak(person, body) if not (expected and path.startswith("/p/")) else None

    def _leak(self, person, body):
        if NAME in body and person not in ("coordinator", "clinician"):
            return "saw the participant's name"
        if CODE in body and person not in ("coordinator", "clinician", "analyst"):
            return "saw the participant's code"
        return None

    def _watch(self, execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE", "DELETE", "WITH stored")) and "accounts_tally" not in sql:
            self.writes.append(sql[:60])
        return execute(sql, *rest)


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_everybody_reaches_what_the_table_says_and_no_more(db, caplog, method):
    caplog.set_level("ERROR", "django.request")  # logging thousands of refusals is slow
    walker, found = Walker(), []
    wrong_tokens = {name: "wrong" for name in walker.examples if name.endswith("token")}
    for row in rows():
        path = row.path(walker.examples)
        tries = [(person, path, row.admits(person, method)) for person in EVERYBODY]
        if row.who == "link":
            guess = row.path(walker.examples | wrong_tokens)
            tries = [("nobody", path, True), *((person, guess, False) for person in EVERYBODY)]
        for person, where, expected in tries:
            if problem := walker.problem(person, method, where, expected):
                found.append(f"{method} {row.route}: {person} {problem}")
    assert not found, "\n".join(found)
