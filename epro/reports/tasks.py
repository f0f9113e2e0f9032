from epro.reports.batches.printing import print_batch
from epro.reports.validation.actions import make_report

__all__ = ["make_report", "print_batch"]
