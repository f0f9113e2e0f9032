"""Alerts: raising them, telling staff, and acknowledging them."""
