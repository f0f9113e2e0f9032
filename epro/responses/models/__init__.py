from epro.responses.models.alert import Alert, Attempt, Notice, StudyRule
from epro.responses.models.attention import Review, StudyAttentionRule
from epro.responses.models.caseload import CaseloadBasis, CaseloadEntry
from epro.responses.models.external import ExternalMeasure, ExternalValue
from epro.responses.models.response import Response, Score

__all__ = [
    "Alert",
    "Attempt",
    "CaseloadBasis",
    "CaseloadEntry",
    "ExternalMeasure",
    "ExternalValue",
    "Notice",
    "Response",
    "Review",
    "Score",
    "StudyAttentionRule",
    "StudyRule",
]
