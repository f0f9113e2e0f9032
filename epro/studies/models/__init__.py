from epro.studies.models.membership import Membership, Role
from epro.studies.models.participant import Contact, Participant
from epro.studies.models.schedule import Assignment, Timepoint
from epro.studies.models.study import Arm, Attribute, Site, Study
from epro.studies.models.visit import Visit

__all__ = [
    "Arm",
    "Assignment",
    "Attribute",
    "Contact",
    "Membership",
    "Participant",
    "Role",
    "Site",
    "Study",
    "Timepoint",
    "Visit",
]
