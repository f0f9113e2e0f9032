from epro.responses.models.response import Response, Score

__all__ = ["Response", "Score"]
