"""A list of questions as people have it in a document or an email, as a definition to go on with."""

from instruments.formats.pasted.reading import MOST_CHARACTERS, read_list

__all__ = ["MOST_CHARACTERS", "read_list"]
