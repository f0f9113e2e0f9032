"""A study's participants: their enrolment, details, consent, arm, link and status."""
