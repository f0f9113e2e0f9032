"""What can be chosen for an instrument in a study, and what is chosen unless the analyst says otherwise."""

from collections.abc import Iterable
from functools import cached_property

from epro.catalogue.models import Version
from epro.errors import Refused
from epro.reports.validation.variables import Kind, Variable, variables_of
from epro.responses.models import Response
from epro.studies.designs import AnalysisPlan, designs
from epro.studies.models import Timepoint
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.staff.access import Access

MOST_VARIABLES = 20
LISTS = ("groups", "characteristics", "covariates", "measures")
_OF_PARTICIPANTS = (Kind.ARM, Kind.SITE, Kind.ATTRIBUTE)


class Options:
    """What a plan may choose. Each `offered` entry is a plan's field, with the labels of the values it may take."""

    def __init__(self, access: Access, key: str) -> None:
        self.access = access
        self._instruments = {each.key: each for each in instruments_of(access.study)}
        if key not in self._instruments:
            raise Refused("The study does not use this questionnaire.")
        self.instrument = self._instruments[key]
        self.variables = variables_of(access, key)

    @cached_property
    def timepoints(self) -> dict[str, tuple[str, Timepoint]]:
        """The timepoints that give the instrument, by visit key and in order, each with its name. A diary has none."""
        giving = self.access.study.timepoints.filter(assignments__instrument=self.instrument.key).distinct()
        found: dict[str, tuple[str, Timepoint]] = {}
        for each in sorted(giving.prefetch_related("assignments"), key=lambda each: each.order):
            repeats = {f"{each.key}.{n}": (f"{each.name} {n}", each) for n in range(1, each.occurrences + 1)}
            found |= repeats if each.occurrences > 1 else {each.key: (each.name, each)}
        return found

    @cached_property
    def offered(self) -> dict[str, dict[str, str]]:
        every, own = self.variables.values(), self.instrument
        visits = {key: name for key, (name, _) in self.timepoints.items()}
        groups = [each for each in every if each.kind in _OF_PARTICIPANTS]
        return {
            "main": visits,
            "follow_up": visits if len(visits) > 1 else {},
            "only": {
                f"{each.key}={level}": f"{each.label}: {name}" for each in groups for level, name in each.levels.items()
            },
            "arm": _labels(groups),
            "groups": _labels(each for each in every if each.kind != Kind.ITEM or not self._has_answers(each)),
            "characteristics": _labels(every),
            "covariates": _labels(each for each in every if each.kind in (*_OF_PARTICIPANTS, Kind.EXTERNAL)),
            "measures": _labels(each for each in every if each.is_number),
            "anchor": _labels(each for each in every if len(visits) > 1 and (each.is_number or each.levels)),
            "overall": {name: score.title for name, score in own.numeric_scores.items() if len(own.numeric_scores) > 2},
            "compare_with": {
                key: other.short_title
                for key, other in self._instruments.items()
                if other is not own and (*other.scores, *other.questions) == (*own.scores, *own.questions)
            },
        }

    @cached_property
    def versions(self) -> list[int]:
        """The numbers of the versions that were answered."""
        answered = Response.objects.filter(participant__in=self.access.participants(), instrument=self.instrument.key)
        used = Version.objects.filter(key=self.instrument.key, pk__in=answered.values("version"))
        return list(used.order_by("number").values_list("number", flat=True))

    @cached_property
    def paper(self) -> AnalysisPlan | None:
        """The template's plan, if it is for this instrument, without what the study does not record."""
        design = designs().get(self.access.study.design)
        if design is None or design.analysis is None or design.analysis.instrument != self.instrument.key:
            return None
        return self.fitted(design.analysis)

    def usual(self) -> AnalysisPlan:
        if self.paper:
            return self.paper
        # An instrument with baseline parts has no score until its follow-up.
        visits = list(self.timepoints)[any(part.baseline for part in self.instrument.parts) :]
        plan = AnalysisPlan(
            instrument=self.instrument.key,
            main=visits[0] if visits else "",
            follow_up=visits[1] if len(visits) > 1 else "",
            arm=Kind.ARM,
            characteristics=[
                key for key, each in self.variables.items() if each.kind == Kind.ATTRIBUTE and each.levels
            ],
            measures=["external.*"],
        )
        return self.fitted(plan)

    def fitted(self, plan: AnalysisPlan) -> AnalysisPlan:
        """The plan without what is not on offer."""
        externals = [key for key, each in self.variables.items() if each.kind == Kind.EXTERNAL]
        kept: dict[str, object] = {}
        for name, offered in self.offered.items():
            chosen = getattr(plan, name)
            if name in LISTS:
                keys = (key for each in chosen for key in (externals if each == "external.*" else [each]))
                kept[name] = [key for key in dict.fromkeys(keys) if key in offered][:MOST_VARIABLES]
            else:
                kept[name] = chosen if chosen in offered else ""
        kept["main"] = kept["main"] or next(iter(self.timepoints), "")
        return plan.model_copy(update=kept)

    def check(self, plan: AnalysisPlan) -> None:
        """Refuses a plan that names what is not on offer, as the study may have changed since it was made."""
        if self.fitted(plan) != plan:
            raise Refused("The study no longer has everything that these choices name. Change the choices.")

    def _has_answers(self, item: Variable) -> bool:
        return f"{Kind.ANSWER}.{item.instrument}.{item.name}" in self.variables


def _labels(variables: Iterable[Variable]) -> dict[str, str]:
    return {each.key: each.label for each in variables}
