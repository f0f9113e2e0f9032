"""Putting mistakes right, reversibly: voiding and moving responses, and marking enrolments as made in error."""
