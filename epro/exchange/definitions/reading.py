"""What an uploaded file holds, as it is stored for the preview."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

from instruments.formats import Conversion, ConversionError, Finding, Rank, grouped, read_definitions
from instruments.formats.names import Unique, key_for
from instruments.formats.ranks import rank_of

MOST_FORMS = 1000


def report_on(content: bytes, name: str) -> dict[str, Any]:
    try:
        conversion = read_definitions(BytesIO(content), name)
    except ConversionError as error:
        return {"refusal": _storable(str(error))}
    if len(conversion.definitions) > MOST_FORMS:
        return {"refusal": f"{name} holds more than {MOST_FORMS} forms. Split it."}
    return report_of(conversion)


def report_of(conversion: Conversion) -> dict[str, Any]:
    by_form = {form: _listed(reasons.items()) for form, reasons in grouped(conversion.findings).items()}
    # A finding names its form as the file does, and a key is made from that name.
    unique = Unique()
    names = {unique(key_for(form)): form for form in by_form if form}
    forms = [
        {
            "key": instrument.key,
            "title": instrument.title,
            "text": text,
            "questions": len(instrument.questions),
            "scores": len(instrument.scores),
            "reads": sorted({each.source.form for each in instrument.attributes.values() if each.source} - {""}),
            "findings": by_form.pop(names[instrument.key]) if instrument.key in names else [],
        }
        for text, instrument in conversion.definitions
    ]
    others = [each | {"form": _storable(form)} for form, findings in by_form.items() for each in findings]
    return {
        "forms": forms,
        "findings": sorted(others, key=lambda each: each["level"]),
        **{kind: str(getattr(conversion, kind)) for kind in ("fields", "skip_rules", "formulas")},
    }


def listed(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [each for reasons in grouped(findings).values() for each in _listed(reasons.items())]


def _listed(reasons: Iterable[tuple[str, list[str]]]) -> list[dict[str, Any]]:
    """The reasons with their fields and ranks, ready to store. Within a rank, losses of a whole field or rule lead."""
    ordered = sorted(
        reasons, key=lambda each: (rank_of(each[0]), not each[0].startswith(("Left out", "Always", "Never")))
    )
    return [
        {
            "reason": _storable(reason),
            "fields": list(map(_storable, fields)),
            "rank": rank_of(reason).heading,
            "level": int(rank_of(reason)),
            "serious": rank_of(reason) <= Rank.ASKED,
        }
        for reason, fields in ordered
    ]


def _storable(text: str) -> str:
    """The text without null characters or halves of surrogate pairs, neither of which PostgreSQL's JSON takes."""
    return text.replace("\0", "").encode(errors="replace").decode()
