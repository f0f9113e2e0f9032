"""Visits: when each is due, what it asks for, and how it moves."""
