"""Reading, exporting and verifying the audit trail."""
