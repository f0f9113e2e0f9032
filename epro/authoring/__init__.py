"""A study’s own questionnaires: drafts, the builder, and publishing them."""
