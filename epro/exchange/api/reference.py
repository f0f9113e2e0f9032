"""The page of reference, made from the OpenAPI description."""

import json
import re
import shlex
from collections import defaultdict
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_safe

from epro.exchange.api.description import PREFIX, description
from epro.exchange.api.errors import KINDS
from epro.exchange.api.tokens.scopes import NEEDS, Scope
from epro.studies.staff.access import GRANTS

Node = dict[str, Any]
_WORDS = {"string": "text", "boolean": "true or false", "date-time": "date and time"}


@login_not_required
@require_safe
def openapi(request: HttpRequest) -> HttpResponse:
    return JsonResponse(description())


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    described, groups = description(), defaultdict(list)
    schemas, root = described["components"]["schemas"], PREFIX.rstrip("/")
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            groups[operation["tags"][0]].append(_operation(method.upper(), path.removeprefix(root), operation))
    context = {
        "about": _paragraphs(described["info"]["description"]),
        "base": origin_of(request) + root,
        "scopes": [(scope, [role for role in GRANTS if NEEDS[scope] in GRANTS[role]]) for scope in Scope],
        "errors": KINDS.items(),
        "groups": groups.items(),
        "shapes": [(name, _fields(schema)) for name, schema in sorted(schemas.items()) if "properties" in schema],
    }
    return render(request, "exchange/api/reference.html", context)


def origin_of(request: HttpRequest) -> str:
    return str(settings.EPRO_BASE_URL or request.build_absolute_uri("/").rstrip("/"))


def _operation(method: str, path: str, operation: Node) -> Node:
    body = _resolved(_content(operation["requestBody"])) if "requestBody" in operation else None
    replies = {status: _content(reply) for status, reply in operation["responses"].items() if int(status) < 300}
    address = re.sub(r"\{(\w+)\}", lambda name: f"${name[1].upper()}", path.replace("{key}", "$STUDY"))
    curl = [f'curl "$API{address}"', '-H "Authorization: Bearer $TOKEN"']
    if body:
        curl += ['-H "Content-Type: application/json"', f"-d {shlex.quote(json.dumps(body['examples'][0]))}"]
    if not all(replies.values()):
        curl.append("--fail --remote-name --remote-header-name")
    return {
        "id": operation["operationId"],
        "summary": operation["summary"],
        "method": method,
        "path": path,
        "scope": operation.get("x-scope"),
        "about": _paragraphs(operation.get("description", "")),
        "query": [_field(each["name"], each["schema"]) for each in operation["parameters"] if each["in"] == "query"],
        "body": _fields(body, body["required"]) if body else [],
        "replies": [(status, _type(schema) if schema else "the file") for status, schema in replies.items()],
        "curl": " \\\n  ".join(curl),
    }


def _content(message: Node) -> Node:
    schema: Node = message["content"].get("application/json", {}).get("schema", {})
    return schema


def _resolved(schema: Node) -> Node:
    found: Node = description()["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    return found


def _fields(schema: Node, required: list[str] | None = None) -> list[Node]:
    return [_field(name, each) | {"required": name in (required or ())} for name, each in schema["properties"].items()]


def _field(name: str, schema: Node) -> Node:
    return {"name": name, "type": _type(schema), "about": _marked(schema.get("description", ""))}


def _type(schema: Node) -> SafeString:
    if "$ref" in schema:
        target = _resolved(schema)
        return _type(target) if "enum" in target else format_html('<a href="#shape-{0}">{0}</a>', target["title"])
    if "enum" in schema:
        return _marked(", ".join(f"`{value}`" for value in schema["enum"]))
    if "anyOf" in schema:
        return mark_safe(" or ".join(map(_type, schema["anyOf"])))
    if schema["type"] == "array":
        return format_html("list of {}", _type(schema["items"]))
    if schema["type"] == "object":
        return format_html("object, each value {}", _type(schema["additionalProperties"]))
    name = schema.get("format") or schema["type"]
    return escape(_WORDS.get(name, name))


def _paragraphs(text: str) -> list[SafeString]:
    return [_marked(paragraph) for paragraph in text.split("\n\n") if paragraph]


def _marked(text: str) -> SafeString:
    return mark_safe(re.sub("`([^`]+)`", r"<code>\1</code>", escape(text)))
