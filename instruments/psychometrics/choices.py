"""What the analyst decides."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Stable:
    """Who has not changed: those in one of an anchor's `levels`, or else whose number is from `low` to `high`."""

    levels: tuple[str, ...] = ()
    low: float = 0
    high: float = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Choices:
    """The analyst's choices.

    Variables are named by key. One of the instrument's own items may be named in place of a variable. Variables are
    read at the main timepoint, but the anchor at the follow-up, and measures at both.
    """

    main: str | None = None  # a timepoint; None takes every row as one sample
    follow_up: str | None = None
    arm: str | None = None  # splits the characteristics and the change
    groups: tuple[str, ...] = ()  # known groups; a number with many values is cut into thirds
    characteristics: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()  # for the adjusted regressions
    measures: tuple[str, ...] = ()
    anchor: str | None = None
    anchor_is_change: bool = False  # use the anchor's follow-up value minus its main value
    stable: Stable = Stable()
    retest_without_anchor: bool = False  # with no anchor, take everyone to be stable
    overall: str | None = None  # the score to regress on the others; by default one with "global" in its id
    components: int | None = None  # how many to rotate; by default those with an eigenvalue over 1
    weight: str | None = None  # survey weights, for the share in each band only
    leave_out_incomplete: bool = False  # questionnaires with 70% or more of their questions unanswered
