from epro.reports.validation.models import ValidationReport

__all__ = ["ValidationReport"]
