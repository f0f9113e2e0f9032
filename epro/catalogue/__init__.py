"""Stored versions of definitions."""
