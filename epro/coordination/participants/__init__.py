"""The list of a study's participants, and each one's record."""
