"""What FHIR calls this installation and its questionnaires."""
