"""Outreach's pages: set-up, the outbox, chasing, and the patient's opt-out."""
