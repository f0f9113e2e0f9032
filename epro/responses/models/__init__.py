from epro.responses.models.alert import Alert, Notice, StudyRule
from epro.responses.models.response import Response, Score

__all__ = ["Alert", "Notice", "Response", "Score", "StudyRule"]
