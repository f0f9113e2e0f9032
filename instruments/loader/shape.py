"""Checking a document against the schema, with errors in an author's words."""

from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from instruments.loader.document import Document, Place
from instruments.loader.schema import InstrumentSpec, Spec

_CAUSES = {
    "missing": "is missing",
    "string_type": "should be a text; put it in quotes if it starts with { or [",
    "string_too_short": "is empty",
    "too_short": "is empty",
    "dict_type": "should hold 'key: value' lines",
    "model_type": "should hold 'key: value' lines",
    "list_type": "should be a list",
    "bool_parsing": "should be true or false",
    "int_parsing": "should be a whole number",
    "float_parsing": "should be a number",
}


def check_shape(document: Document) -> InstrumentSpec:
    if (found := document.data.get("format")) != "1":
        cause = "'format: 1' is missing" if found is None else "this version of epro reads only 'format: 1'"
        raise (document.top / "format").error(cause)
    try:
        return InstrumentSpec.model_validate(document.data)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the better thing to report.
        first = min(error.errors(), key=lambda each: (each["type"] == "missing", document.line_of(each["loc"])))
        raise Place(document, first["loc"]).error(cause_of(first)) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    if len(word) > 255:  # longer than any id, and slow to compare
        return ""
    close = get_close_matches(word, [each for each in known if each != word], n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def cause_of(error: ErrorDetails) -> str:
    key = next(step for step in reversed(error["loc"]) if isinstance(step, str) and step != "[key]")
    if error["type"] == "extra_forbidden":
        known = {name for spec in Spec.__subclasses__() for name in spec.__annotations__}
        known = {"label", "identifying", "from"} if error["loc"][::3] == ("attributes",) else known - {"source"}
        return f"{key!r} is not a key that can be used here{suggestion(key, known)}"
    subject = f"each entry of {key!r}" if isinstance(error["loc"][-1], int) else repr(key)
    general = error["msg"].removeprefix("Value error, ").removeprefix("Input ").removeprefix("String ")
    return f"{subject} {_CAUSES.get(error['type'], general)}"
