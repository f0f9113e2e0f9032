"""CDISC's codes in a definition, held to what an SDTM transport file can carry."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import BaseModel, ConfigDict

from instruments.cdisc import CdiscTest
from instruments.loader.document import Place
from instruments.loader.patterns import matching

Category = Annotated[str, matching("[ -~]{1,200}", "should be up to 200 ASCII characters, such as PHQ-9")]
_Code = Annotated[
    str, matching("[A-Z][A-Z0-9_]{0,7}", "should be up to 8 capitals, digits or underscores, such as PHQ0101")
]
_Name = Annotated[str, matching("[ -~]{1,40}", "should be up to 40 ASCII characters")]
_Concept = Annotated[str, matching("C[0-9]{1,9}", "should be a code in the NCI Thesaurus, such as C103705")]


class CdiscSpec(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, defer_build=True)

    code: _Code
    name: _Name
    concept: _Concept = ""


def build_test(spec: CdiscSpec | None) -> CdiscTest | None:
    return CdiscTest(spec.code, spec.name, spec.concept) if spec else None


def check_tests(category: str, tests: Iterable[tuple[str, CdiscSpec | None, Place]]) -> None:
    """Checks that each code, name and concept means one thing. `tests` has the id and place of each item and score."""
    owners: dict[tuple[str, str], str] = {}
    for name, spec, place in tests:
        if spec and not category:
            raise (place / "cdisc").error("a CDISC code needs the questionnaire's 'cdisc_category' too")
        for key, value in spec or ():
            if value and (owner := owners.setdefault((key, value), name)) != name:
                raise (place / "cdisc" / key).error(f"{owner!r} has the CDISC {key} {value!r} already")
