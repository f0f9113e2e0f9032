"""Noticing that a row gives one participant what identifies another, as when a column has slipped by a row."""

from collections import defaultdict
from collections.abc import Mapping, Set
from typing import Any

from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.staff.access import Access
from instruments.tables.cells import fold

_FEWEST = 3  # values, to see that a detail is different for everyone


def held_by_others(
    access: Access, rows: Mapping[int, Mapping[str, Any]], replacing: Mapping[int, Set[str]]
) -> dict[int, Doubt]:
    """By row, the details that are another participant's, such as a hospital number.

    Each row has its `code`. People may share an email address or a telephone, so those count only where `replacing`
    says that the row would overwrite one.
    """
    given = {name for row in rows.values() for name, value in row.items() if value}
    labels = dict(access.study.attributes.filter(identifying=True, key__in=given).values_list("key", "label"))
    shared = {"email": "email address", "phone": "telephone number"}
    if not labels and not any(names & shared.keys() for names in replacing.values()):
        return {}
    holders: dict[str, dict[str, list[str]]] = {name: defaultdict(list) for name in (*labels, *shared)}
    stored = access.participants().values_list("code", "contact__email", "contact__phone", "contact__attributes")
    for code, email, phone, attributes in stored:
        for name, value in {"email": email, "phone": phone, **attributes}.items():
            if value and name in holders:
                holders[name][fold(value)].append(code)
    unique = {name for name in labels if _tells_apart(holders[name])}
    found = {}
    for number, row in rows.items():
        for name in sorted(unique | (replacing.get(number, set()) & shared.keys())):
            if others := [code for code in holders[name].get(fold(row.get(name) or ""), ()) if code != row["code"]]:
                message = f"{row['code']} would get the {(labels | shared)[name]} of {others[0]}."
                grade = Grade.MUST_ASK if number in replacing else Grade.UNLIKELY
                found[number] = Doubt(grade, "another_person", name, message)
    return found


def _tells_apart(holders: Mapping[str, list[str]]) -> bool:
    """Whether these are numbers that nobody shares. A doctor's name is identifying too, but is no one's own."""
    numbered = all(any(map(str.isdigit, value)) for value in holders)
    return numbered and len(holders) >= _FEWEST and all(len(codes) == 1 for codes in holders.values())
