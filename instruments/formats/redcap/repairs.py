"""Two faults that REDCap puts up with in a dictionary, and that real ones therefore have."""

import io
import re

from instruments.formats.conversion import Finding
from instruments.tables.decoding import find_encoding
from instruments.tables.problems import name_some

_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def one_encoding(content: bytes, findings: list[Finding]) -> bytes:
    """The content all in UTF-8. Older servers write that, but leave text pasted in from Word as Windows-1252."""
    if content.isascii() or content.startswith((b"PK", b"\xd0\xcf", b"\xff\xfe", b"\xfe\xff")) or b"\0" in content:
        return content
    text = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    sound = len(re.findall(r"[^\x00-\x7f]", text)) - strays
    if not strays or (sound < strays and not text.startswith("\ufeff")):
        return content
    findings.append(Finding("", "", "The file mixes UTF-8 with Windows-1252. Check accented letters and quotes."))
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()


def doubled_quotes(content: bytes, encoding: str | None, findings: list[Finding]) -> bytes | None:
    """The content with the quotes doubled that HTML pasted into a quoted cell left single, or None if it has none."""
    text = content.decode(find_encoding(io.BytesIO(content), encoding))
    separator = max(",;\t", key=text.partition("\n")[0].count)
    cells = re.compile(rf'(?<![^{separator}\r\n])"((?:[^"]++|""|"(?![{separator}\r\n]|\Z))*+)"')
    fields = []

    def mended(cell: re.Match[str]) -> str:
        inner = re.sub(r'(?<=\w=)"([^"<>]+)"(?!")', r'""\1""', cell[1]) if '"' in cell[1].replace('""', "") else cell[1]
        if inner != cell[1]:
            fields.append(text[text.rfind("\n", 0, cell.start()) + 1 : cell.start()].partition(separator)[0])
        return f'"{inner}"'

    repaired = cells.sub(mended, text)
    if not fields:
        return None
    findings.append(Finding("", "", f"Quotation marks that were not doubled are read as text: {name_some(fields)}."))
    return repaired.encode("utf-8-sig")
