"""Questions about self-harm that no alert watches. Neither REDCap's dictionaries nor FHIR can bring one."""

import re
from collections.abc import Iterator

from instruments.definition import Instrument, Item
from instruments.formats.conversion import Finding
from instruments.formats.ranks import Rank

_PHQ9_ITEM_9 = "44260-8"
_SELF_HARM = re.compile(r"better off dead|(hurt|harm|kill)(ing)? (your|my)self|end(ing)? (your|my) (own )?life", re.I)


def unwatched(instrument: Instrument, form: str) -> Iterator[Finding]:
    read = {name for alert in instrument.alerts.values() if alert.safety for name in alert.when.names}
    for item in instrument.questions.values():
        if item.id not in read and (what := _subject(item)):
            yield Finding(form, item.id, Rank.SAFETY.of(f"{what}, and no safety alert watches it. Add one."))


def _subject(item: Item) -> str:
    if _PHQ9_ITEM_9 in {item.loinc, *(each.code for each in item.codings), item.id.rpartition("/")[2]}:
        return f"It is item 9 of the PHQ-9 (LOINC {_PHQ9_ITEM_9}), on thoughts of death or self-harm"
    return "It seems to ask about self-harm" if item.options and _SELF_HARM.search(item.text) else ""
