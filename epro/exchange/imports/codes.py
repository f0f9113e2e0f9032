"""Finding the participants whom a table names, though a code has been changed since, or by a spreadsheet."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set

from epro.exchange.imports import plans
from epro.exchange.imports.doubts import listed
from epro.studies.participants.codes import former_holders
from epro.studies.participants.duplicates import code_key
from epro.studies.staff.access import Access
from instruments.tables import Choice, Question, Row, Table
from instruments.tables.problems import name_some

_SAME = Choice("same", "They are those participants")
_OTHER = Choice("different", "They are other people")


def match_codes(access: Access, table: Table, codes: Sequence[str], *, alike: bool = True) -> list[str]:
    """Asks about codes that nobody has, but that someone used to have or, with `alike`, that resemble someone's.

    Returns the table's codes as they are read from now on.
    """
    taken = set(plans.matching(access.study.participants.values_list("code", flat=True), "code", list(set(codes))))
    unknown, earlier = set(codes) - taken - {""}, former_holders(access, set(codes))
    if passed_on := [f"{code} was {found[0].code}'s" for code, found in earlier.items() if code in taken]:
        table.warnings.append(
            f"Some codes have passed to other people: {name_some(passed_on)}. Their rows go to those who have them "
            "now, which is wrong if the file is older than the change."
        )
    former = {code: found[0].code for code, found in earlier.items() if len(found) == 1 and code in unknown}
    meant = _ask(table, "former-codes", "Some codes have been changed.", "{} is now {}.".format, former)
    if alike:
        like = _like_codes(access, unknown - former.keys())
        headline = "Nobody has some of the codes, but they differ from a participant's only in form."
        meant |= _ask(table, "like-codes", headline, "{} is like {}.".format, like)
    if meant and (position := table.position("code")) is not None:

        def as_stored(row: Row) -> Row:
            row.cells[position] = meant.get(row.cells[position], row.cells[position])
            return row

        table.rewrite(as_stored)
    return [meant.get(code, code) for code in codes]


def _like_codes(access: Access, unknown: Set[str]) -> dict[str, str]:
    holders: dict[str, list[str]] = defaultdict(list)
    for code in access.participants().values_list("code", flat=True) if unknown else ():
        holders[code_key(code)].append(code)
    return {code: found[0] for code in unknown if len(found := holders.get(code_key(code), [])) == 1}


def _ask(table: Table, key: str, headline: str, line: Callable[..., str], meant: Mapping[str, str]) -> dict[str, str]:
    rows = table.readable_rows() if meant else ()
    lines = {row.number: line(code, meant[code]) for row in rows if (code := table.cell(row, "code")) in meant}
    question = Question(key, listed(headline, lines), (_SAME, _OTHER), tuple(lines))
    return dict(meant) if lines and table.ask(question) == _SAME.value else {}
