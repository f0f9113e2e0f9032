"""Whom to chase today, what falls due this month, and how the study is going."""
