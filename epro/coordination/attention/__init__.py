"""The pages on which a study changes its attention rules."""
