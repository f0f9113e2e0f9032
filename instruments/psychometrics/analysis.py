"""The samples that the analyst's choices pick out of a dataset."""

import numpy as np

from instruments.definition import Score
from instruments.numbers import written
from instruments.psychometrics.choices import Choices
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.estimable import Mask, NotEstimable, tied
from instruments.psychometrics.sample import Grouping, Sample, grouped

INCOMPLETE = 0.7


class Analysis:
    """The samples that the analyst's choices pick out.

    `everyone` is every row; `kept` those not left out as incomplete; `main` those of them at the main timepoint.
    `before` and `after` are the same participants, row for row, at the main and follow-up timepoints.
    """

    def __init__(self, dataset: Dataset, choices: Choices, second: Dataset | None = None) -> None:
        self.dataset, self.choices, self.instrument = dataset, choices, dataset.instrument
        self.everyone = self.kept = Sample.of(dataset)
        if choices.leave_out_incomplete:
            self.kept = self.everyone.take(self.everyone.unanswered_share() < INCOMPLETE)
        self.main = self.kept.at(choices.main)
        self.second = None if second is None else Analysis(second, choices).main
        self.has_follow_up = choices.main is not None and choices.follow_up not in {None, choices.main}

        later = self.later = self.kept.at(choices.follow_up) if self.has_follow_up else self.kept.take(slice(0))
        first, last = self.main.codes(dataset.participant), later.codes(dataset.participant)
        # With two rows at one timepoint there is no saying which to pair.
        once = np.intersect1d(np.flatnonzero(np.bincount(first) == 1), np.flatnonzero(np.bincount(last) == 1))
        self.before, self.after = self.main.take(np.isin(first, once)), later.take(np.isin(last, once))
        self.unpaired = len(np.intersect1d(first, last)) - len(once)
        self.participants = len(np.unique(first))

    def timepoint(self, key: str | None) -> str:
        return self.dataset.timepoints.get(key or "", key) or "All rows"

    def repeated_scores(self) -> list[Score]:
        """The scores whose change is measured: none without a follow-up, and none that itself takes two visits."""
        once = {item.id for part in self.instrument.parts if part.baseline for item in part.items}
        scores = self.instrument.scores.values() if self.has_follow_up else []
        return [score for score in scores if once.isdisjoint(score.items)]

    @property
    def adjusted_for(self) -> str:
        labels = ", ".join(map(self.main.label, self.choices.covariates))
        return labels and f"Adjusted for: {labels}."

    def anchor_groups(self) -> tuple[Grouping, Mask]:
        """The pairs' groups by the anchor, and which pairs are stable."""
        key, stable = self.choices.anchor or "", self.choices.stable
        variable = self.after.variable(key)
        if not self.choices.anchor_is_change and (stable.levels or variable.kind == "category"):
            grouping = self.after.grouping(key)
            return grouping, np.isin(
                grouping.codes, [place for place, level in enumerate(grouping.levels) if level in stable.levels]
            )
        if stable.low > stable.high:
            raise NotEstimable("The range for stable patients ends below where it starts.")
        values = tied(self.after.numbers(key) - (self.before.numbers(key) if self.choices.anchor_is_change else 0))
        places = np.where(np.isnan(values), np.nan, 1.0 + (values > stable.high) - (values < stable.low))
        levels = [f"Under {written(stable.low)}", f"Stable ({self.stable_in_words})", f"Over {written(stable.high)}"]
        return grouped(self.anchor_label, levels, places), places == 1

    @property
    def anchor_label(self) -> str:
        label = self.main.label(self.choices.anchor or "")
        return f"Change in {label}" if self.choices.anchor_is_change else label

    @property
    def stable_in_words(self) -> str:
        stable = self.choices.stable
        if stable.levels and not self.choices.anchor_is_change:
            return " or ".join(stable.levels)
        return " to ".join(dict.fromkeys(map(written, (stable.low, stable.high))))
