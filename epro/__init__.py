"""The web application: one Django app per job."""

from epro import moved

moved._install()
