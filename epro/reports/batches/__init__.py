"""The summaries for a clinic day, as one PDF."""
