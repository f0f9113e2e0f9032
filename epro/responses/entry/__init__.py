"""How answers get in: a page at a time, as whole sheets, or by a correction."""
