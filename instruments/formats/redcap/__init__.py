"""REDCap: data dictionaries, instrument ZIPs and project XML in; dictionaries and the cells of records out."""

from instruments.formats.redcap.fields import Field
from instruments.formats.redcap.reading import read, recognises
from instruments.formats.redcap.writing import RECORD_ID, Dictionary, write

__all__ = ["RECORD_ID", "Dictionary", "Field", "read", "recognises", "write"]
