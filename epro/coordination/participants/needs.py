"""What has still to be recorded about a participant before they can be asked something."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from django.db.models import Exists, OuterRef, Q

from epro.catalogue.versions import current_version
from epro.studies.models import Assignment, Participant, Randomisation, Study, Visit

ARM = "Arm"


class Needs:
    """Reads a study's design once, and then answers for any number of participants with no further query."""

    def __init__(self, study: Study) -> None:
        self.attributes = {each.key: each for each in study.attributes.all()}
        strata = Randomisation.objects.filter(study=study).values_list("strata", flat=True).first()
        self.randomised = strata is not None
        self.strata = [key for key in strata or () if key in self.attributes]
        self.by_arm: set[int] = set()
        """Timepoints at which the arm decides what is asked."""
        self.shown: dict[str, set[tuple[int, int | None]]] = defaultdict(set)
        """For each attribute, the timepoints and arms whose wording shows it."""
        versions = cache(current_version)
        for each in Assignment.objects.filter(timepoint__study=study):
            if each.arm_id is not None:
                self.by_arm.add(each.timepoint_id)
            for key in versions(each.instrument).instrument.attributes:
                if key in self.attributes:
                    self.shown[key].add((each.timepoint_id, each.arm_id))

    @property
    def is_possible(self) -> bool:
        """Whether this study's design can hold anyone back."""
        return bool(self.randomised or self.by_arm or self.shown)

    def of(self, participant: Participant, visits: Iterable[Visit]) -> list[str]:
        """The labels of what is missing: for randomising, and for whichever of these visits are unfinished."""
        waiting = {visit.timepoint_id for visit in visits if visit.state in (Visit.State.PENDING, Visit.State.STARTED)}
        arm_id = participant.arm_id
        strata = [key for key in self.strata if arm_id is None and not participant.all_attributes.get(key)]
        labels = self._labels([*self._unshown(participant, waiting), *strata])
        # Randomising gives the arm as soon as the strata are known.
        if arm_id is None and not strata and (self.randomised or waiting & self.by_arm):
            labels.append(ARM)
        return labels

    def at(self, visit: Visit) -> list[str]:
        """What holds up this visit. A missing arm or stratum does so only where the arm decides what is asked."""
        if visit.timepoint_id in self.by_arm:
            return self.of(visit.participant, [visit])
        return self._labels(self._unshown(visit.participant, {visit.timepoint_id}))

    def condition(self) -> Q:
        """Finds the participants for whom `of` all their visits is not empty."""
        found = Q(pk__in=[])
        if self.randomised:
            found |= Q(arm=None)
        elif self.by_arm:
            found |= Q(arm=None) & _waits_for(self.by_arm)
        for key, places in self.shown.items():
            field = "contact__attributes" if self.attributes[key].identifying else "attributes"
            asked = Q()
            for arm in {arm for _, arm in places}:
                in_arm = Q(arm=None) | Q(arm=arm) if arm else Q()
                asked |= in_arm & _waits_for({timepoint for timepoint, given in places if given == arm})
            found |= ~Q(**{f"{field}__has_key": key}) & asked
        return found

    def _unshown(self, participant: Participant, timepoints: set[int]) -> list[str]:
        """The attributes that these timepoints' wording shows and the participant lacks."""
        arm_id, known = participant.arm_id, participant.all_attributes
        return [
            key
            for key, places in self.shown.items()
            if not known.get(key)
            and any(timepoint in timepoints and (arm_id is None or arm in (None, arm_id)) for timepoint, arm in places)
        ]

    def _labels(self, keys: list[str]) -> list[str]:
        return [self.attributes[key].label for key in dict.fromkeys(keys)]


def _waits_for(timepoints: set[int]) -> Q:
    return Q(Exists(Visit.objects.unfinished().filter(participant=OuterRef("pk"), timepoint__in=timepoints)))
