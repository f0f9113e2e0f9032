"""A file that a member of staff asks for, waits for and downloads."""
