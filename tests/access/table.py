"""Reads the table of who may, and the routes that it must cover."""

import re
from dataclasses import dataclass
from pathlib import Path

from django.urls import URLResolver, get_resolver

MEMBERS = ("coordinator", "clinician", "analyst")
STAFF = ("administrator", "outsider", *MEMBERS, "coordinator-elsewhere", "clinician-elsewhere")
EVERYBODY = ("nobody", *STAFF)
GROUPS = {"anyone": EVERYBODY, "staff": STAFF, "members": MEMBERS, "link": (), "nobody": ()}


@dataclass
class Row:
    route: str
    who: str
    other_site: bool
    options: dict

    def admits(self, person, method):
        allowed = {each for word in self.options.get(method, self.who).split(",") for each in GROUPS.get(word, [word])}
        other_site = self.other_site and self.options.get(f"{method}-elsewhere") != "no"
        return person in allowed or (other_site and person.removesuffix("-elsewhere") in allowed)

    def path(self, examples):
        def fill(match):
            return str(examples[self.options.get(match[1], match[1])])

        return "/" + re.sub(r"<(\w+)>", fill, self.route.replace("~", "studies/<key>")).lstrip("/")


def rows():
    lines = Path(__file__).with_name("who_may.txt").read_text().splitlines()
    cells = [line.split() for line in lines if line and not line.startswith("#")]
    return [Row(route, who, site == "yes", dict(each.split("=") for each in rest)) for route, who, site, *rest in cells]


def routes(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        else:
            yield re.sub(r"<\w+:", "<", route).replace("studies/<key>", "~") or "/"
