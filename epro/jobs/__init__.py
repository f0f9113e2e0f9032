"""Work that is due: its rows, claims and sweep."""
