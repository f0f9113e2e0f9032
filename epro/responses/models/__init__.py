from epro.responses.models.alert import Alert, Notice, StudyRule
from epro.responses.models.external import ExternalMeasure, ExternalValue
from epro.responses.models.response import Response, Score
from epro.responses.models.standing import Standing

__all__ = ["Alert", "ExternalMeasure", "ExternalValue", "Notice", "Response", "Score", "Standing", "StudyRule"]
