"""How large a definition may be once opened out. A short file can give a long list to each of many items."""

from collections import Counter

from instruments.loader.document import MAX_BYTES, Place, TooLarge

MOST = {
    "items": 10_000,
    "scores": 2_000,
    "alerts": 200,
    "checks": 200,
    "images": 50,
    "options": 500_000,
    "marks": 500_000,
    "references to items": 1_000_000,
    "characters of expressions": 2_000_000,
    "characters of text": MAX_BYTES,
}


class Budget:
    def __init__(self) -> None:
        self._spent: Counter[str] = Counter()

    def spend(self, count: int, what: str, place: Place) -> None:
        self._spent[what] += count
        if self._spent[what] > MOST[what]:
            fault = place.error(f"a definition can have at most {MOST[what]:,} {what} in all")
            raise TooLarge(fault.file, fault.line, fault.cause, fault.path)
