"""CDISC's names for a questionnaire and its questions, as SDTM's QS domain uses them."""

from collections.abc import Mapping
from typing import NamedTuple


class CdiscTest(NamedTuple):
    """A question's or score's QSTESTCD and QSTEST. `concept` is their code in the NCI Thesaurus, if it is given."""

    code: str
    name: str
    concept: str = ""


class CdiscCodes(NamedTuple):
    """An instrument's QSCAT, and its tests by the id of their question or score."""

    category: str
    tests: Mapping[str, CdiscTest]
