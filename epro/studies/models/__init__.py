from epro.studies.models.amendment import Adoption, Amendment
from epro.studies.models.consent import Consent, ConsentText, ConsentVersion
from epro.studies.models.former_code import FormerCode
from epro.studies.models.keyword import Keyword
from epro.studies.models.membership import Membership, Role
from epro.studies.models.note import Note
from epro.studies.models.participant import Contact, Participant
from epro.studies.models.pin import Pin
from epro.studies.models.randomisation import Block, Randomisation
from epro.studies.models.schedule import Assignment, Diary, Timepoint
from epro.studies.models.study import Arm, Attribute, Site, Study
from epro.studies.models.text import Text
from epro.studies.models.visit import Visit

__all__ = [
    "Adoption",
    "Amendment",
    "Arm",
    "Assignment",
    "Attribute",
    "Block",
    "Consent",
    "ConsentText",
    "ConsentVersion",
    "Contact",
    "Diary",
    "FormerCode",
    "Keyword",
    "Membership",
    "Note",
    "Participant",
    "Pin",
    "Randomisation",
    "Role",
    "Site",
    "Study",
    "Text",
    "Timepoint",
    "Visit",
]
