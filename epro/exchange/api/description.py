"""The API as a whole, and its OpenAPI description."""

import json
from functools import cache
from typing import Any

from django.http import Http404
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError

from epro.exchange.api.errors import KINDS, reply_to
from epro.exchange.api.resources import (
    exports,
    links,
    measures,
    participants,
    removals,
    responses,
    rows,
    scores,
    studies,
    timelines,
    visits,
)
from epro.exchange.api.shapes import StrictJson

PREFIX = "/api/v1/"
ABOUT = """\
Enrol participants, and fetch their visits, links, answers and scores, from another program. Requests and replies are \
JSON. Dates are year-month-day, and times are in UTC.

Make a token on your account page, and send it with every request as `Authorization: Bearer TOKEN`. A token belongs \
to one study, and can do only what both its scopes and its owner's present role allow. The audit trail shows what it \
read and changed.

A list comes a page at a time, in `items`. While `next_cursor` is not null, repeat the request with it as `cursor`. \
Read a reply's `warnings`, which point out unlikely values and filters that match nothing. \
Later releases may add fields to replies, so ignore any that you do not know."""

api = NinjaAPI(title="epro API", version="1", description=ABOUT, openapi_url=None, parser=StrictJson())
for _resource in (
    studies,
    participants,
    links,
    visits,
    responses,
    scores,
    removals,
    rows,
    measures,
    exports,
    timelines,
):
    api.add_router("", _resource.router)
for _error in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(_error, reply_to)


@cache
def description() -> dict[str, Any]:
    described: dict[str, Any] = json.loads(json.dumps(api.get_openapi_schema(path_prefix=PREFIX)))
    for operation in (each for methods in described["paths"].values() for each in methods.values()):
        for parameter in operation["parameters"]:
            # A parameter is left out, never null.
            parameter["schema"] |= parameter["schema"].pop("anyOf", [{}])[0]
        for status, reply in operation["responses"].items():
            meanings = [meaning for code, meaning in KINDS.values() if code == int(status)]
            reply["description"] = " ".join(meanings) or reply["description"]
        if operation["operationId"] == exports.download_export.__name__:
            operation["responses"]["200"]["content"] = {"*/*": {}}
    return described
