"""Stored versions of definitions, and their wording packs."""
