"""What is still needed before a participant can be asked something: a detail of theirs, or wording they can read."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, reduce
from itertools import product
from operator import or_

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.utils.text import get_text_list

from epro.catalogue.languages import language_name
from epro.catalogue.models import Version
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Assignment, Participant, Randomisation, Site, Study, Visit
from epro.studies.setup.study_versions import at_site, awaiting_adoption, versions_for

ARM = "Arm"


class Needs:
    """Reads a study's design once, and then answers for any number of participants with no further query."""

    def __init__(self, study: Study, *, site: Site | None = None) -> None:
        self.attributes = {each.key: each for each in study.attributes.all()}
        strata = Randomisation.objects.filter(study=study).values_list("strata", flat=True).first()
        self.randomised = strata is not None
        self.strata = [key for key in strata or () if key in self.attributes]
        self.by_arm: set[int] = set()
        """Timepoints at which the arm decides what is asked."""
        self.shown: dict[str, set[tuple[int, int | None]]] = defaultdict(set)
        """For each attribute, the timepoints and arms whose wording shows it."""
        self.given: dict[str, set[tuple[int, int | None]]] = defaultdict(set)
        """For each instrument, the timepoints and arms that give it."""
        diaries, given = list(study.diaries.all()), list(Assignment.objects.filter(timepoint__study=study))
        self._by_site: dict[int, Needs] = {}
        """Each site's own needs, while sites differ in the amendments that they have adopted."""
        amendment = site.amendment if site else None
        self.diaries = [each.instrument for each in diaries if each.holds_under(amendment)]
        self._study = study
        self._versions = versions = at_site(versions_for(study.pk), site.pk) if site else versions_for(study.pk)
        if site is None and not study.follows_uploads and awaiting_adoption(study):
            self._by_site = {each.pk: Needs(study, site=each) for each in study.sites.all()}
        for each in (each for each in given if each.holds_under(amendment)):
            if not each.completed_by:
                self.given[each.instrument].add((each.timepoint_id, each.arm_id))
            if each.arm_id is not None:
                self.by_arm.add(each.timepoint_id)
            for key in versions(each.instrument).instrument.attributes:
                if key in self.attributes:
                    self.shown[key].add((each.timepoint_id, each.arm_id))

    @property
    def is_possible(self) -> bool:
        """Whether this study's design can hold anyone back, language aside."""
        return bool(
            self.randomised or self.by_arm or self.shown or any(each.is_possible for each in self._by_site.values())
        )

    def of(self, participant: Participant, visits: Iterable[Visit]) -> list[str]:
        """The labels of what a participant lacks for randomising, and for whichever of these visits are unfinished."""
        if theirs := self._by_site.get(participant.site_id):
            return theirs.of(participant, visits)
        waiting = {visit.timepoint_id for visit in visits if visit.state in (Visit.State.PENDING, Visit.State.STARTED)}
        arm_id = participant.arm_id
        strata = [key for key in self.strata if arm_id is None and not participant.all_attributes.get(key)]
        labels = self._labels([*self._unshown(participant, waiting), *strata])
        # Randomising gives the arm as soon as the strata are known.
        if arm_id is None and not strata and (self.randomised or waiting & self.by_arm):
            labels.append(ARM)
        return labels + self._wordings(participant, waiting, self.diaries)

    def at(self, visit: Visit) -> list[str]:
        """What holds up this visit. A missing arm or stratum does so only where the arm decides what is asked."""
        if theirs := self._by_site.get(visit.participant.site_id):
            return theirs.at(visit)
        if visit.timepoint_id in self.by_arm:
            return self.of(visit.participant, [visit])
        here = {visit.timepoint_id}
        return self._labels(self._unshown(visit.participant, here)) + self._wordings(visit.participant, here, [])

    def condition(self) -> Q:
        """Finds the participants for whom `of` all their visits is not empty."""
        found = Q(pk__in=[])
        if self._by_site:
            return reduce(or_, (Q(site=pk) & theirs.condition() for pk, theirs in self._by_site.items()))
        if self.randomised:
            found |= Q(arm=None)
        elif self.by_arm:
            found |= Q(arm=None) & _waits_for(self.by_arm)
        for key, places in self.shown.items():
            field = "contact__attributes" if self.attributes[key].identifying else "attributes"
            found |= ~Q(**{f"{field}__has_key": key}) & _asked_at(places)
        for key, pairs in self._unworded.items():
            reads = Q(pk__in=[])
            for first in {first for first, _ in pairs}:
                reads |= Q(language=first, fallback_language__in=[second for each, second in pairs if each == first])
            found |= reads if key in self.diaries else reads & _asked_at(self.given[key])
        return found

    @cached_property
    def _unworded(self) -> dict[str, set[tuple[str, str]]]:
        """For each instrument, the first and second languages that leave someone with no wording."""
        codes = [code for code, _ in settings.LANGUAGES]
        readers = [
            Participant(study=self._study, language=first, fallback_language=second)
            for first, second in product(codes, ["", *codes])
        ]

        def lacking(version: Version) -> set[tuple[str, str]]:
            return {(each.language, each.fallback_language) for each in readers if wording_for(version, each).lack}

        return {key: lacking(self._versions(key)) for key in [*self.given, *self.diaries]}

    def _wordings(self, participant: Participant, timepoints: set[int], diaries: list[str]) -> list[str]:
        titles = [
            self._versions(key).instrument.short_title
            for key, pairs in self._unworded.items()
            if (participant.language, participant.fallback_language) in pairs
            and (key in diaries or _is_asked(participant, self.given[key], timepoints))
        ]
        name = language_name(participant.language)
        return [f"{name} wording for {get_text_list([*titles], 'and')} (or a second language)"] if titles else []

    def _unshown(self, participant: Participant, timepoints: set[int]) -> list[str]:
        """The attributes that these timepoints' wording shows and the participant lacks."""
        known = participant.all_attributes
        return [
            key
            for key, places in self.shown.items()
            if not known.get(key) and _is_asked(participant, places, timepoints)
        ]

    def _labels(self, keys: list[str]) -> list[str]:
        return [self.attributes[key].label for key in dict.fromkeys(keys)]


def _is_asked(participant: Participant, places: set[tuple[int, int | None]], timepoints: set[int]) -> bool:
    arm_id = participant.arm_id
    return any(timepoint in timepoints and (arm_id is None or arm in (None, arm_id)) for timepoint, arm in places)


def _asked_at(places: set[tuple[int, int | None]]) -> Q:
    asked = Q()
    for arm in {arm for _, arm in places}:
        in_arm = Q(arm=None) | Q(arm=arm) if arm else Q()
        asked |= in_arm & _waits_for({timepoint for timepoint, given in places if given == arm})
    return asked


def _waits_for(timepoints: set[int]) -> Q:
    return Q(Exists(Visit.objects.unfinished().filter(participant=OuterRef("pk"), timepoint__in=timepoints)))
