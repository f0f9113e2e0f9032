"""REDCap: data dictionaries, instrument ZIPs and project XML in; dictionaries and the cells of records out."""

from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.reading import read
from instruments.formats.redcap.writing import RECORD_ID, Dictionary, write

__all__ = ["RECORD_ID", "Dictionary", "Field", "read", "recognises", "write"]


def recognises(content: bytes) -> bool:
    """A dictionary can be any kind of table, so only JSON and PDF are ruled out; reading says what else is wrong."""
    return not content[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"[", b"%PDF"))
