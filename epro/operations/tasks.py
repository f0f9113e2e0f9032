from epro.operations.erasure.exporting import export_record
from epro.operations.erasure.scrubbing import scrub
from epro.operations.trail.tasks import verify_trail

__all__ = ["export_record", "scrub", "verify_trail"]
