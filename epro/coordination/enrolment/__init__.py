"""Enrolling participants."""
