"""The scores of a whole study, over time and by arm."""
