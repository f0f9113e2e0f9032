from epro.responses.models.alert import Alert, Notice, StudyRule
from epro.responses.models.caseload import CaseloadEntry
from epro.responses.models.external import ExternalMeasure, ExternalValue
from epro.responses.models.response import Response, Score

__all__ = ["Alert", "CaseloadEntry", "ExternalMeasure", "ExternalValue", "Notice", "Response", "Score", "StudyRule"]
