"""A total that a form names but gives no formula for. Asked as it stands, the patient would have to type it."""

import re
from collections.abc import Sequence

from instruments.formats.drafts import Draft, Keys
from instruments.formats.ranks import Rank

_TOTAL = re.compile(
    r"\b(total|sum|summary|summed|raw|overall|subscale)\b.*\bscore\b|\bscore\b.*\b(total|sum)\b"
    r"|^\W*(\w+-?\d* )?total\W*$|^\W*score\W*$|gesamt(wert|score|punkt)|summen(wert|score)|puntuación total"
    r"|totaalscore",
    re.IGNORECASE,
)
_NOT_A_SUM = re.compile(r"\b[tz][- ]?score|standard error|\btheta\b|percentile|\bmean\b|average|scaled", re.IGNORECASE)


def names_a_total(text: str) -> bool:
    return "?" not in text and bool(_TOTAL.search(text))


def names_a_derived_score(text: str) -> bool:
    """Whether the words name a score that is got from a total by a table or a further rule."""
    return bool(_NOT_A_SUM.search(text))


def offer_sum(draft: Draft, name: str, keys: Keys, terms: Sequence[str], doubt: str = "") -> None:
    """Puts a sum in a total's place. With a `doubt` about which questions it takes, it waits to be checked."""
    draft.add_score(name, keys | {"sum": list(terms), "decimals": "0" if _whole(draft, terms) else None})
    del draft.formulas[name]  # the file held none
    said = "Not asked: it is a total with no formula. It is now the sum of the weights of"
    draft.note(name, Rank.SCORE.of(f"{said} {', '.join(terms)}, all answered. Check that against the form's manual."))
    if doubt:
        draft.withhold(name, doubt)


def _whole(draft: Draft, terms: Sequence[str]) -> bool:
    options = [each for name in terms for each in draft.items[name].get("options", {}).items()]
    return not any("." in str(keys.get("value", "") if isinstance(keys, dict) else code) for code, keys in options)
