"""Saving a whole installation to one file, and bringing it back on either database."""
