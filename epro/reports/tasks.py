from epro.reports.batches.printing import print_batch

__all__ = ["print_batch"]
