"""One participant's results, for a clinician: `actions` reads them and the other modules each shape a part."""
