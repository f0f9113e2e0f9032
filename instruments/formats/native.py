"""epro's own definitions, as one format among the others."""

import re

from instruments.formats.conversion import Conversion, Definition, Share, Written
from instruments.formats.safety import unwatched
from instruments.loader import decode, load_text


def recognises(content: bytes) -> bool:
    keys = rb"^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?(?:format *: *['\"]?\d|(?:items|parts) *: *\r?$)"
    return re.search(keys, content.replace(b"\0", b""), re.MULTILINE) is not None


def read(content: bytes, name: str, _encoding: str | None = None) -> Conversion:
    text = decode(content, name)
    instrument = load_text(text, name)
    rules, formulas = len(instrument.conditional), len(instrument.scores)
    fields = len(instrument.items) + formulas
    return Conversion(
        definitions=[Definition(text, instrument)],
        findings=list(unwatched(instrument, instrument.key)),
        fields=Share(fields, fields),
        skip_rules=Share(rules, rules),
        formulas=Share(formulas, formulas),
    )


def write(definition: Definition) -> Written:
    return Written(definition.text.encode())
