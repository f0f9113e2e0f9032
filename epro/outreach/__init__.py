"""Invitations, reminders, letters and calls."""
