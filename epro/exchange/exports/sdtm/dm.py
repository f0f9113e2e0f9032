"""The DM domain. What epro does not record is left empty, for the sponsor's own DM to fill."""

from epro.exchange.exports.columns import as_text, clipped, legal_names
from epro.exchange.exports.sdtm.supplements import DOMAIN, STUDY, SUBJECT, qualify
from epro.exchange.exports.sdtm.transport import LONGEST, Dataset, Variable
from epro.exchange.exports.tables import participants_table
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Person
from epro.studies.models import Participant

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
)
_IN_DOMAIN = {"code", "site", "arm", "start_date", "status_on", "birth_date"}


class Demographics:
    def __init__(self, reader: Reader, rows: Dataset, supplement: Dataset) -> None:
        self._rows, self._supplement = rows, supplement
        self._arms = {arm.key: clipped(arm.name, LONGEST) for arm in reader.arms.values()}
        others = [each for each in participants_table(reader).columns if each.name not in _IN_DOMAIN]
        # Seven letters, which leaves room for the digit that continues a long text.
        names = legal_names((each.name for each in others), longest=7, reserved="|".join(v.name for v in VARIABLES))
        self._others = list(zip(map(str.upper, names), others, strict=True))

    def add(self, person: Person, subject: dict[str, str]) -> None:
        ended = as_text(person.status_on)
        facts = {
            "DOMAIN": "DM",
            "SUBJID": person.code,
            "RFSTDTC": as_text(person.start_date),
            "RFPENDTC": ended,
            "SITEID": person.site,
            "BRTHDTC": as_text(person.contact.get("birth_date")),
            "SEX": "U",
            "ARMCD": person.arm,
            "ARM": self._arms.get(person.arm),
        }
        death = {"DTHFL": "Y", "DTHDTC": ended} if person.status == Participant.Status.DIED else {}
        self._rows.add({**subject, **facts, **death})
        about = {**subject, "RDOMAIN": "DM"}
        for name, column in self._others:
            text = as_text(column.read(person, person))
            qualify(self._supplement, about, name, clipped(column.label, 40), text, origin="Collected")
