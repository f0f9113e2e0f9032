"""The pages on which coordinators write a study's own alert rules."""
