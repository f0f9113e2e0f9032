"""Elements whose text is always legal XML, and the identifiers that metadata and data share."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from epro.exchange.exports.columns import Column
from epro.exchange.exports.tables import Table

VERSION_OID, ENROLMENT_OID, DIARIES_OID = "MDV.1", "SE-ENROLMENT", "SE-DIARIES"
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = text
    return child


def translated(parent: Element, tag: str, text: str, others: Mapping[str, str] | None = None) -> None:
    """Adds a text, with its translations by language."""
    holder = add(parent, tag)
    add(holder, "TranslatedText", text)
    for language, words in (others or {}).items():
        add(holder, "TranslatedText", words, **{"xml:lang": language})


def markup(element: Element) -> str:
    indent(element, " ")
    return _ILLEGAL.sub("\ufffd", tostring(element, encoding="unicode")) + "\n"


def opening(tag: str, **attributes: str) -> str:
    return markup(Element(tag, attributes)).removesuffix(" />\n") + ">\n"


def unit_oid(unit: str) -> str:
    return f"MU.{unit}"


def item_oid(table: Table, column: Column) -> str:
    return f"I.{table.name}.{column.name}"
