"""CDISC's terms for sex, race and units of age, ISO's codes for countries, and the values that plainly mean them."""

import re
import unicodedata
from functools import cache

import iso3166

TERMINOLOGY = "2025-03-28"
# Each term has its code in the NCI Thesaurus.
SEXES = {"F": "C16576", "M": "C20197", "INTERSEX": "C45908", "U": "C17998"}
RACES = {
    "AMERICAN INDIAN OR ALASKA NATIVE": "C41259",
    "ASIAN": "C41260",
    "BLACK OR AFRICAN AMERICAN": "C16352",
    "NATIVE HAWAIIAN OR OTHER PACIFIC ISLANDER": "C41219",
    "WHITE": "C41261",
    "MULTIPLE": "",  # the SDTMIG's word for several, which the code list lacks
    "OTHER": "C17649",
    "NOT REPORTED": "C43234",
    "UNKNOWN": "C17998",
}
AGE_UNITS = {"YEARS": "C29848", "MONTHS": "C29846", "WEEKS": "C29844", "DAYS": "C25301"}
_IN_A_YEAR = {"YEARS": 1, "MONTHS": 12, "WEEKS": 53, "DAYS": 366}
_OLDEST = 125
_SEX_NAMES = {"F": "Female", "M": "Male", "INTERSEX": "Intersex", "U": "Unknown"}
_ALSO: dict[str, dict[str, tuple[str, ...]]] = {
    "SEX": {"F": ("Woman",), "M": ("Man",)},
    "RACE": {"BLACK OR AFRICAN AMERICAN": ("Black", "African American")},
    "COUNTRY": {
        "GBR": ("United Kingdom", "UK", "Great Britain", "England", "Scotland", "Wales", "Northern Ireland"),
        "USA": ("United States",),
        "NLD": ("The Netherlands", "Netherlands"),
        "KOR": ("South Korea",),
        "RUS": ("Russia",),
        "CZE": ("Czech Republic",),
        "TUR": ("Turkey",),
        "IRN": ("Iran",),
        "VNM": ("Vietnam",),
    },
}


@cache
def terms_of(variable: str) -> dict[str, str]:
    """What SEX, RACE or COUNTRY may hold, each with its name."""
    if variable == "COUNTRY":
        # Kosovo's XKX is in the library, but not in the standard.
        listed = sorted((each for each in iso3166.countries if each.alpha2 != "XK"), key=lambda each: plain(each.name))
        return {each.alpha3: each.apolitical_name for each in listed}
    return _SEX_NAMES if variable == "SEX" else {term: term.capitalize() for term in RACES}


def recognised(variable: str, value: str) -> str:
    """The term that a value spells, or nothing. A number is never one: 1 is male in one study and female in another."""
    return _spellings(variable).get(plain(value), "")


def age_in(value: str, unit: str) -> float | None:
    """The age that a value gives. A range such as "60 to 69" gives none, nor does a code such as 999."""
    if not re.fullmatch(r"[0-9]{1,5}([.,][0-9]{1,2}|\.[0-9]+)?", value := value.strip()):
        return None
    age = float(value.replace(",", "."))
    return age if age <= _OLDEST * _IN_A_YEAR[unit] else None


def plain(text: str) -> str:
    """The text without its case, accents, spaces and stops."""
    return re.sub(r"[\s._,'’()\-\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())


@cache
def _spellings(variable: str) -> dict[str, str]:
    terms = terms_of(variable)
    found = {plain(each): term for term, name in terms.items() for each in (term, name, *_ALSO[variable].get(term, ()))}
    if variable == "COUNTRY":
        listed = [each for each in iso3166.countries if each.alpha3 in terms]
        found |= {plain(name): each.alpha3 for each in listed for name in (each.alpha2, each.name)}
        del found["na"]  # more often "not available" than Namibia
    return found
