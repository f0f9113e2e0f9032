"""Consent, and answering with the help of staff: the tablet, the telephone and a proxy."""
