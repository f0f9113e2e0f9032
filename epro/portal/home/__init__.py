"""The patient's pages around a questionnaire: what is due, consent, diaries and results."""
