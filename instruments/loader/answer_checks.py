"""From the file's `checks` to checks of one answer against another."""

from collections.abc import Mapping

from instruments.answer_checks import Check
from instruments.definition import Instrument
from instruments.expressions import Operation
from instruments.loader.alerts import CONDITIONS
from instruments.loader.document import Place
from instruments.loader.names import Names
from instruments.loader.schema import CheckSpec
from instruments.texts import placeholders

_TESTS = {*CONDITIONS, "if", "contains", "starts_with", "ends_with"}


def build_checks(
    specs: Mapping[str, CheckSpec], place: Place, names: Names, instrument: Instrument
) -> dict[str, Check]:
    names.budget.spend(len(specs), "checks", place)
    checks = {}
    for name, spec in specs.items():
        with (place / name).apart():
            checks[name] = _check(name, spec, place / name, names, instrument)
    return checks


def _check(name: str, spec: CheckSpec, place: Place, names: Names, instrument: Instrument) -> Check:
    when = names.expression(spec.when, place / "when")
    read = set(when.names)
    place.needs(read)
    if scores := read & instrument.scores.keys():
        raise (place / "when").error(f"a check reads answers, and {min(scores)!r} is a score; write out its items")
    items = tuple(each for each in instrument.questions if each in read)
    if not (items and isinstance(when.tree, Operation) and when.tree.operator in _TESTS):
        raise (place / "when").error("a check must test an answer, as in q1 + q2 > 92")
    known = {*items, *instrument.attributes}
    if strays := set(placeholders(spec.message)) - known:
        raise (place / "message").error(f"{{{min(strays)}}} is not an attribute, or a question that this check reads")
    names.check_text(spec.message, known, place / "message")
    return Check(id=name, when=when, items=items, message=spec.message)
