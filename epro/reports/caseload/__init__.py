"""Who needs a clinician first, across their studies."""
