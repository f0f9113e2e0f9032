"""The `timepoint` filter. It takes a timepoint's key, or a visit's as rows give it."""

import re

DESCRIPTION = "A timepoint's key, or one of its visits', such as `monthly.3`."
_VISIT = re.compile(r"(?P<timepoint>.+)\.(?P<unscheduled>u?)(?P<occurrence>[0-9]{1,4})")


def visit_filters(key: str | None, prefix: str = "") -> dict[str, object]:
    """The lookups that find its visits. `prefix` leads to the visit."""
    lookups: dict[str, object] = {"timepoint__key": key}
    if found := _VISIT.fullmatch(key or ""):
        lookups = {"timepoint__key": found["timepoint"], "occurrence": int(found["occurrence"])}
        lookups["unscheduled"] = bool(found["unscheduled"])
    return {prefix + lookup: value for lookup, value in lookups.items()}
