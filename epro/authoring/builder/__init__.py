"""The builder: a draft as its script edits it, its faults, and its preview."""
