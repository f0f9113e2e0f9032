"""A table whose header names the questions, as a definition to go on with."""

from instruments.formats.headed.reading import ROWS_READ, read_header

__all__ = ["ROWS_READ", "read_header"]
