"""The DM domain. What epro does not record is left empty, for the sponsor's own DM to fill."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, count

from epro.exchange.exports.columns import Column, as_text, aside, clipped, legal_names
from epro.exchange.exports.sdtm.mapping import Demography
from epro.exchange.exports.sdtm.supplements import DOMAIN, STUDY, SUBJECT, in_order, qualify
from epro.exchange.exports.sdtm.transport import LONGEST, Dataset, Variable
from epro.exchange.exports.tables import participants_table
from epro.responses.extracts.reader import CONTACT, Reader
from epro.responses.extracts.records import Person
from epro.studies.models import Attribute, Participant
from instruments.tables.header import column_key

VARIABLES = (
    *(STUDY, DOMAIN, SUBJECT),
    Variable("SUBJID", "Subject Identifier for the Study"),
    Variable("RFSTDTC", "Subject Reference Start Date/Time"),
    Variable("RFENDTC", "Subject Reference End Date/Time"),
    Variable("RFXSTDTC", "Date/Time of First Study Treatment"),
    Variable("RFXENDTC", "Date/Time of Last Study Treatment"),
    Variable("RFICDTC", "Date/Time of Informed Consent"),
    Variable("RFPENDTC", "Date/Time of End of Participation"),
    Variable("DTHDTC", "Date/Time of Death"),
    Variable("DTHFL", "Subject Death Flag"),
    Variable("SITEID", "Study Site Identifier"),
    Variable("BRTHDTC", "Date/Time of Birth"),
    Variable("AGE", "Age", numeric=True),
    Variable("AGEU", "Age Units"),
    Variable("SEX", "Sex"),
    Variable("RACE", "Race"),
    Variable("ARMCD", "Planned Arm Code"),
    Variable("ARM", "Description of Planned Arm"),
    Variable("ACTARMCD", "Actual Arm Code"),
    Variable("ACTARM", "Description of Actual Arm"),
    Variable("COUNTRY", "Country"),
    Variable("ARMNRS", "Reason Arm and/or Actual Arm is Null"),
    Variable("ACTARMUD", "Description of Unplanned Actual Arm"),
)
STANDARD_ORDER = in_order(VARIABLES, {"ARMNRS": "COUNTRY", "ACTARMUD": "COUNTRY"})
_IN_DOMAIN = {"code", "site", "arm", "start_date", "status_on", "birth_date", "consented_on"}
_LONGEST_ARM = 20
_MOST_SEQUELS = 9


class Demographics:
    def __init__(self, reader: Reader, rows: Dataset, supplement: Dataset) -> None:
        self._rows, self._supplement = rows, supplement
        self.demography = Demography(reader.scope, reader.using)
        self._arms = {arm.key: clipped(arm.name, LONGEST) for arm in reader.arms.values()}
        long = [key for key in self._arms if len(key) > _LONGEST_ARM]
        self._arm_codes = dict(zip(long, _shortened(long, self._arms), strict=True))
        self._hides_arms = not reader.scope.arms and reader.study.arms.exists()
        names = _qualifier_names(self.demography.attributes, reader.consent_versions)
        columns = {(bool(each.source), each.source or _own(each)): each for each in participants_table(reader).columns}
        self._others = [(names[key], each) for key, each in columns.items() if key[0] or key[1] not in _IN_DOMAIN]

    def add(self, person: Person, subject: dict[str, str]) -> None:
        ended = as_text(person.status_on)
        facts = {
            "DOMAIN": "DM",
            "SUBJID": person.code,
            "RFSTDTC": as_text(person.start_date),
            "RFICDTC": as_text(person.consented_on),
            "RFPENDTC": ended,
            "SITEID": person.site,
            "BRTHDTC": as_text(person.contact.get("birth_date")),
            "ARMCD": self._arm_codes.get(person.arm, person.arm),
            "ARM": self._arms.get(person.arm),
            "ARMNRS": "" if person.arm or self._hides_arms else "NOT ASSIGNED",
        }
        death = {"DTHFL": "Y", "DTHDTC": ended} if person.status == Participant.Status.DIED else {}
        self._rows.add({**subject, **facts, **self.demography.facts[person.id], **death})
        about = {**subject, "RDOMAIN": "DM"}
        for (name, *sequels), column in self._others:
            text, label = as_text(column.read(person, person)), clipped(column.label, 40)
            qualify(self._supplement, about, name, label, text, origin="Collected", sequels=sequels)


def _own(column: Column) -> str:
    """The name that a column of ours has where no attribute takes it."""
    return re.sub("^(epro_)+", "", column.name)


def _shortened(keys: list[str], taken: Collection[str]) -> Iterator[str]:
    """Codes for the arms whose keys are too long for ARMCD."""
    numbers = count(1)
    for key in keys:
        yield next(code for n in numbers if (code := f"{key[: _LONGEST_ARM - 4]}_{n}") not in taken)


def _qualifier_names(attributes: list[Attribute], consents: list[int]) -> dict[tuple[bool, str], list[str]]:
    """By whether it is an attribute and its name: each qualifier's QNAM, then those that a long text goes on in.

    Ours come first, then the attributes in the order in which they were added, whether or not this export has them.
    So adding an attribute or leaving out identifiers gives no name another meaning.
    """
    keys = {column_key(each.key) for each in attributes}
    ours = (name for name in ("status", "language", "time_zone", *CONTACT) if name not in _IN_DOMAIN)
    wanted = {(False, name): aside(name, keys) for name in ours}
    wanted |= {(True, each.key): each.key for each in attributes}
    reserved = "|".join([*(each.name for each in VARIABLES), "ic[dm]\\d+"])
    taken: set[str] = set()
    names = {}
    for key, name in wanted.items():
        # Seven letters, which leaves room for the digit that continues a long text.
        [own] = legal_names([name], longest=7, reserved=reserved)
        choices = chain([own], (f"{own[: 6 - len(str(n))]}_{n}" for n in count(2)))
        own = next(each.upper() for each in choices if each.upper() not in taken)
        names[key] = [own]
        taken.add(own)
    for listed in names.values():
        for n in range(1, _MOST_SEQUELS + 1):
            # DOSE goes on in DOSE1, unless that is another's name.
            choices = chain([f"{listed[0]}{n}"], (f"{listed[0][:3]:_<3}{turn:04}{n}" for turn in count(1)))
            listed.append(next(each for each in choices if each not in taken))
            taken.add(listed[-1])
    for number in consents:
        names[False, f"consent_{number}_on"] = [f"ICD{number}"]
        names[False, f"consent_{number}_method"] = [f"ICM{number}"]
    return names
