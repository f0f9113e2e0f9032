"""Allocating arms by stratified permuted blocks.

No list of allocations exists to be looked up. A block is only its unused places, and one of them is drawn for each
participant, which gives every order of the block the same chance.
"""

import json
import secrets

from epro.studies.models import Arm, Block, Participant, Randomisation, Study

NO_CHOSEN_ARM = "This study allocates its arms at random, so an arm cannot be given."


def is_randomised(study: Study) -> bool:
    return Randomisation.objects.filter(study=study).exists()


class Allocator:
    """Draws arms. They count for nothing until `save`, which needs the study's lock and `is_current` under it."""

    def __init__(self, scheme: Randomisation) -> None:
        self._scheme = scheme
        self._arms = {arm.key: arm for arm in Arm.objects.filter(study=scheme.study_id)}
        self._found = self._stored()
        self._drawn_from: dict[str, list[str]] = {}

    @classmethod
    def of(cls, study: Study) -> "Allocator | None":
        scheme = Randomisation.objects.filter(study=study).first()
        return cls(scheme) if scheme else None

    def draw(self, participant: Participant) -> Arm | None:
        """Draws the participant's arm, or returns None while one of their strata is not known."""
        facts = {**participant.attributes, "site": participant.site.key}
        levels = [facts.get(key) for key in self._scheme.strata]
        if not all(levels):
            return None
        stratum = json.dumps(levels)
        places = self._drawn_from.setdefault(stratum, list(self._found.get(stratum, ())))
        if not places:
            places += sorted(list(self._arms) * (secrets.choice(self._scheme.block_sizes) // len(self._arms)))
        return self._arms[places.pop(secrets.randbelow(len(places)))]

    def is_current(self) -> bool:
        """Whether the blocks that were drawn from are still as they were found."""
        stored = self._stored()
        return all(stored.get(stratum) == self._found.get(stratum) for stratum in self._drawn_from)

    def save(self) -> None:
        Block.objects.bulk_create(
            [Block(randomisation=self._scheme, stratum=key, remaining=left) for key, left in self._drawn_from.items()],
            update_conflicts=True,
            unique_fields=["randomisation", "stratum"],
            update_fields=["remaining"],
        )

    def _stored(self) -> dict[str, list[str]]:
        return dict(self._scheme.blocks.values_list("stratum", "remaining"))
