"""Uploading questionnaires from other systems, and downloading them for others."""
