"""The question and review pages of a questionnaire."""
