"""Every failure, in one shape."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import PermissionDenied, RequestDataTooBig, TooManyFieldsSent
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.log import log_response
from ninja.errors import AuthenticationError, HttpError, ValidationError
from pydantic import BaseModel, Field

from epro.accounts.throttle import Throttled
from epro.errors import Conflict, Locked, Refused


class Problem(BaseModel):
    field: str = Field(description="A parameter, or a place in the body such as `answers.q3`.")
    message: str


class Unconfirmed(Problem):
    confirm: str = Field(description="If the value is right, send the request again with this in its `confirm`.")


class Error(BaseModel):
    error: str = Field(description="The kind of failure, for programs.")
    message: str = Field(description="The cause, for people.")
    problems: list[Unconfirmed | Problem] = Field(description="Each field at fault. Empty if none is.")


# By kind: the status, and what it means.
KINDS = {
    "malformed": (400, "The request does not match the API's description."),
    "unauthenticated": (401, "Send a token that has not expired or been revoked, as 'Authorization: Bearer TOKEN'."),
    "forbidden": (403, "The token's scopes, or its owner's role, do not allow this."),
    "not_found": (404, "There is no such thing, or it is outside the token's study or sites."),
    "method_not_allowed": (405, "This address does not take this method."),
    "conflict": (409, "This is already stored, with other values."),
    "locked": (409, "The study is locked."),
    "refused": (409, "The present state of the study or the record does not allow this."),
    "length_required": (411, "Send the body with a Content-Length header."),
    "too_large": (413, "The body is larger than 2.5 MB."),
    "invalid": (422, "A value is not one that this study or questionnaire accepts."),
    "unconfirmed": (422, "A value cannot be true, or could mean two things. Change it, or confirm it."),
    "throttled": (429, "There have been too many wrong tokens from this address."),
    "server_error": (500, "Something went wrong on the server."),
}
_REFUSALS = {Locked: "locked", Conflict: "conflict", PermissionDenied: "forbidden"}


class Failure(Exception):
    def __init__(self, kind: str, problems: Mapping[str, str]) -> None:
        self.kind, self.problems = kind, problems


class NeedsConfirming(Exception):
    def __init__(self, problems: Sequence[Unconfirmed]) -> None:
        self.problems = problems


def failure(kind: str, message: str = "", problems: Mapping[str, str] | None = None) -> JsonResponse:
    return _reply(kind, message, [Problem(field=field, message=cause) for field, cause in (problems or {}).items()])


def _reply(kind: str, message: str, listed: list[Unconfirmed | Problem]) -> JsonResponse:
    status, meaning = KINDS[kind]
    reply = JsonResponse(Error(error=kind, message=message or meaning, problems=listed).model_dump(), status=status)
    if status == 401:
        reply["WWW-Authenticate"] = "Bearer"
    return reply


def reply_to(request: HttpRequest, error: object) -> JsonResponse:
    match error:
        case Failure():
            return failure(error.kind, problems=error.problems)
        case NeedsConfirming():
            return _reply("unconfirmed", "", list(error.problems))
        case ValidationError():
            return failure("malformed", problems=_problems(error))
        case AuthenticationError():
            return failure("unauthenticated")
        case HttpError() | TooManyFieldsSent():
            return failure("malformed", f"The request cannot be read: {error.__cause__ or error}")
        case RequestDataTooBig():
            return failure("too_large")
        case Http404():
            return failure("not_found")
        case Throttled():
            reply = failure("throttled", str(error))
            reply["Retry-After"] = error.minutes * 60
            return reply
        case Refused() | PermissionDenied():
            return failure(_REFUSALS.get(type(error), "refused"), str(error))
    reply = failure("server_error")
    log_response("The API failed", response=reply, request=request, exception=error)  # type: ignore[arg-type]
    return reply


def _problems(error: ValidationError) -> dict[str, str]:
    """The errors by field, without where each was sent and the view's name for that, which mean nothing to a caller."""
    problems: dict[str, str] = {}
    for each in error.errors:
        source, *place = each["loc"]
        field = ".".join(map(str, place[1:] if source == "body" else place[-1:])) or source
        problems.setdefault(field, f"{each['msg'].removeprefix('Value error, ')}.")
    return problems
