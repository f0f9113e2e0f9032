"""What a questionnaire is: its definition, skip logic and scoring. No Django and no database."""
