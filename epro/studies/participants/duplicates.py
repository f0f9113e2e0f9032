"""Noticing that someone is about to be enrolled for a second time.

A code alone proves nothing: `001017` and `1017` may be two people. Nor does an email address, which a couple may share,
nor that and a date of birth, which twins do. It takes a name or a like code, and another detail that agrees.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from epro.studies.models import Participant
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.placeholders import is_no_value
from epro.studies.participants.search_terms import words_in
from epro.studies.staff.access import Access
from instruments.tables.cells import fold

TITLES = frozenset({"mr", "mrs", "ms", "miss", "mx", "dr", "prof"})
_THOUSANDS = re.compile(r"[0-9]{1,3}(?:[, ][0-9]{3})+")
_NUMBER = re.compile(r"[0-9]+(?:[.,]0+|(?:[.,][0-9]+)?e\+?[0-9]{1,2})?")
_DETAILS = ("name", "email", "phone", "birth_date")
_FEW = 20  # for up to this many people, the database picks out those worth comparing
_MOST_COMPARED = 10  # of those who share a key, so that a file full of one placeholder is not compared pair by pair
_RUN = 3  # this many codes that have lost or gained zeros look like a spreadsheet's work


@dataclass(frozen=True)
class Duplicate(Doubt):
    code: str | None = None
    """The code of the person whom they resemble, or None if that person is at a site out of the actor's reach."""
    position: int | None = None
    """Where that person is among the new people, or None if they are already enrolled."""


def likely_duplicates(
    access: Access, people: Sequence[Mapping[str, Any]], *, ignoring: Collection[int] = ()
) -> dict[int, Duplicate]:
    """By position in `people`, each who seems to be enrolled already, or to be earlier in the list. It is one query.

    A person is a mapping with `code`, and any of `name`, `email`, `phone` and `birth_date`. Nobody is compared with
    the holder of their own code, nor with the participants whose ids are in `ignoring`.
    """
    new = [_Person(each["code"], [*map(each.get, _DETAILS)], position=at) for at, each in enumerate(people)]
    wanted = {key for person in new for key in person.keys}
    index: dict[tuple[Any, ...], list[_Person]] = defaultdict(list)
    for other in _enrolled(access, new, ignoring):
        for key in wanted.intersection(other.keys):
            index[key].append(other)
    found, by_code_alone = {}, {}
    for at, person in enumerate(new):
        others = [each for key in person.keys for each in index[key][:_MOST_COMPARED] if each.code != person.code]
        if doubts := [doubt for other in others if (doubt := _compare(person, other))]:
            found[at] = max(doubts, key=lambda doubt: doubt.must_ask)
        elif alike := [each for each in others if each.position is None and _only_codes_tell(person, each)]:
            by_code_alone[at] = _doubt(Grade.UNLIKELY, alike[0], ["a like code"])
        for key in person.keys:
            index[key].append(person)
    return dict(sorted((found | by_code_alone).items())) if len(by_code_alone) >= _RUN else found


def faint_likeness(access: Access, details: Mapping[str, Any], *, ignoring: Collection[int] = ()) -> Duplicate | None:
    """A like code, or a full name, with nothing else to go on: too little to hold up a file, but worth one question."""
    person = _Person(details["code"], [*map(details.get, _DETAILS)])
    alike = _could_be_like(person.code_key)
    if len(person.name) > 1:
        alike |= Q(contact__name__iexact=details["name"])
    for other in _people(access, _others(access, ignoring).filter(alike).exclude(code=person.code)):
        apart = _told_apart(person, other)
        if fold(person.code) == fold(other.code) or (person.code_key == other.code_key and not apart):
            whose = "one at a site that is not one of yours" if other.hidden else other.code
            message = f"This code differs only in its letter case, zeros or punctuation from {whose}, which is in use."
            return Duplicate(Grade.UNLIKELY, "similar_code", "code", message, None if other.hidden else other.code)
        if len(person.name) > 1 and person.name == other.name and not (apart or other.hidden):
            return _doubt(Grade.UNLIKELY, other, ["the same name"])
    return None


def code_key(code: str) -> str:
    """What is left of a code once case, separators, leading zeros and the way of writing a number are set aside."""
    code = fold(code).lstrip("'")
    if _THOUSANDS.fullmatch(code):
        code = re.sub("[, ]", "", code)
    if _NUMBER.fullmatch(code) and (number := Decimal(code.replace(",", "."))) == int(number):
        return str(int(number))
    return " ".join(part.lstrip("0") or "0" for part in re.findall(r"[0-9]+|[^\W\d_]+|\d+", code)) or code


class _Person:
    """Someone's details with their spelling evened out, and the keys under which a likeness could be found."""

    def __init__(self, code: str, details: Sequence[Any], position: int | None = None, hidden: bool = False) -> None:
        name, email, phone, born = details
        self.code, self.position, self.hidden = code, position, hidden
        self.code_key = code_key(code)
        spelt = words_in(re.sub("['’]", "", name)) if name and not is_no_value(name) else []
        words = [word for word in spelt if word not in TITLES] if len(spelt) > 2 else spelt
        self.name = frozenset(words)
        self.born: date | None = born
        self.email: str = (email or "").strip().casefold()
        digits = re.sub("[^0-9]", "", phone or "")
        self.phone = digits[-9:] if len(digits) >= 7 and len(set(digits)) > 1 else ""  # without the country's prefix
        reach = [each for each in (self.email, self.phone) if each]
        self.keys: list[tuple[Any, ...]] = [(self.code_key,)]
        if words:
            names = {self.name, frozenset((words[0], words[-1]))}  # a middle name may be left out
            self.keys += [(each, detail) for each in names for detail in (born, *reach) if detail]
        if born:
            self.keys += [(born, each) for each in reach]


def _enrolled(access: Access, new: list[_Person], ignoring: Collection[int]) -> Iterator[_Person]:
    if not new:
        return
    rows = _others(access, ignoring)
    if len(new) <= _FEW:
        rows = rows.filter(Q(*map(_could_match, new), _connector=Q.OR))
    yield from _people(access, rows)


def _others(access: Access, ignoring: Collection[int]) -> QuerySet[Participant]:
    return access.study.participants.exclude(pk__in=ignoring).order_by("pk")


def _people(access: Access, rows: QuerySet[Participant]) -> Iterator[_Person]:
    for site, code, *details in rows.values_list("site", "code", *(f"contact__{name}" for name in _DETAILS)):
        yield _Person(code, details, hidden=access.site_ids is not None and site not in access.site_ids)


def _could_match(person: _Person) -> Q:
    """A filter that lets through everyone who shares a key with the person, and few others."""
    found = _could_be_like(person.code_key)
    if person.born:
        found |= Q(contact__birth_date=person.born)
    if person.email:
        found |= Q(contact__email__iexact=person.email)
    if person.phone:
        figures = [Q(contact__phone__contains=figure) for figure in sorted(set(person.phone))]
        found |= Q(*figures, contact__phone__regex="[^0-9]*".join(person.phone))
    return found


def _could_be_like(key: str) -> Q:
    """A filter for codes that could have this key. Each pattern follows a plain test, as SQLite runs them slowly."""
    if not key.isascii():  # SQLite knows the case of no other letters
        return Q(pk__isnull=False)
    last = key.rpartition(" ")[2]
    found = Q(code__icontains=last[-3:])
    if last.isdigit() and len(last) < 3:
        found &= Q(code__regex=f"(^|[^0-9])0*{last}([^0-9]|$)")
    return found | Q(code__icontains="e", code__iregex="^[0-9.,]+e[+0-9]+$") if key.isdigit() else found


def _compare(person: _Person, other: _Person) -> Duplicate | None:
    named = bool(person.name and other.name)
    fewer, more = sorted((person.name, other.name), key=len)
    same_name = named and (fewer == more or (len(fewer) > 1 and fewer < more))
    if named and not same_name:
        return None
    pairs = {
        "date of birth": (person.born, other.born),
        "email address": (person.email, other.email),
        "telephone number": (person.phone, other.phone),
    }
    same = ["name"] * same_name + [label for label, (one, two) in pairs.items() if one and one == two]
    like_code = person.code_key == other.code_key
    shared = [f"the same {label}" for label in same[:1]] + same[1:] + ["a like code"] * like_code
    if person.born and other.born and person.born != other.born:  # a slip, or a parent and child
        return (
            _doubt(Grade.UNLIKELY, other, shared, ", but another date of birth") if same_name and shared[1:] else None
        )
    if len(shared) > 1:
        return _doubt(Grade.MUST_ASK if same_name or like_code else Grade.UNLIKELY, other, shared)
    if like_code and fold(person.code) == fold(other.code) and _only_codes_tell(person, other):
        return _doubt(Grade.UNLIKELY, other, ["the same code but for its letter case"])
    return None


def _only_codes_tell(person: _Person, other: _Person) -> bool:
    """Whether the codes are alike, and there is no detail that both have."""
    compared = any(getattr(person, name) and getattr(other, name) for name in ("name", "born", "email", "phone"))
    return person.code_key == other.code_key and not compared


def _told_apart(person: _Person, other: _Person) -> bool:
    """Whether a detail that both have differs. A day and month that changed places are the same date of birth."""
    one, two = (
        (each.name, each.born and (each.born.year, {each.born.month, each.born.day}), each.email, each.phone)
        for each in (person, other)
    )
    return any(mine and theirs and mine != theirs for mine, theirs in zip(one, two, strict=True))


def _doubt(grade: Grade, other: _Person, shared: list[str], but: str = "") -> Duplicate:
    who = "someone at a site that is not one of yours" if other.hidden else other.code
    where = "is already enrolled" if other.position is None else "comes earlier in this list"
    evidence = " and ".join(filter(None, (", ".join(shared[:-1]), shared[-1])))
    certain = grade == Grade.MUST_ASK
    message = (
        f"This {'looks like' if certain else 'may be'} the same person as {who}, who {where} with {evidence}{but}."
    )
    kind = "same_person" if certain else "similar_person"
    return Duplicate(grade, kind, "code", message, None if other.hidden else other.code, other.position)
