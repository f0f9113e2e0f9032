"""What the gathered changes come to, in words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from epro.catalogue.changes_in_words import Line, changes_in_words
from epro.catalogue.models import Version
from epro.catalogue.versions import forms_known_to
from epro.studies.amending.effects import pack_effects, strandings
from epro.studies.amending.gathered import Proposal
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Assignment, Timepoint
from epro.studies.setup.schedule_words import when
from epro.studies.setup.study_versions import version_for, versions_for
from instruments.reasons import listed


@dataclass(frozen=True)
class Section:
    """The changes to one `form`, `timepoint` or `diary`."""

    kind: str
    key: str
    title: str
    lines: list[Line]
    stranded: list[str] = field(default_factory=list)
    """What would become of stored answers."""
    wordings: list[str] = field(default_factory=list)
    """Which wording packs would stop serving."""


def difference_of(proposal: Proposal, *, with_effects: bool = False) -> list[Section]:
    """The difference. Its effects are slower to find, as they count stored answers."""
    study, changes, sections = proposal.study, proposal.changes, []
    for key, new in proposal.new_versions.items():
        old = version_for(study.pk, key)
        lines = changes_in_words(old.instrument, new.instrument, forms_known_to(study.pk))
        lines = lines or [Line("Nothing that is asked or scored changes")]
        title = f"{new.instrument.short_title}, from version {old.number} to {new.number}"
        effects = (strandings(study, old, new, proposal.version), pack_effects(study, old, new)) if with_effects else ()
        sections.append(Section("form", key, title, lines, *effects))
    for key in {**changes.timing, **changes.gives}:
        before, after = proposal.present.get(key), proposal.timepoint(key)
        lines = list(_timepoint(proposal, key, before, after))
        sections.append(Section("timepoint", key, f"Timepoint {after or before}", lines))
    for key, has in changes.diaries.items():
        what = "It is added" if has else "It ends. Entries already made are kept"
        sections.append(Section("diary", key, f"Diary {proposal.version(key).instrument.short_title}", [Line(what)]))
    return sections


def _timepoint(proposal: Proposal, key: str, before: Timepoint | None, after: Timepoint | None) -> Iterator[Line]:
    arms = dict(proposal.study.arms.values_list("key", "name"))
    asked = gives_in_words(proposal.present_gives.get(key, []), versions_for(proposal.study.pk), arms)
    asks = gives_in_words(proposal.gives(key), proposal.version, arms)
    if before and after:
        pairs = (("Its name", before.name, after.name), ("When", when(before), when(after)), ("It asks", asked, asks))
        yield from (Line(*each) for each in pairs if each[1] != each[2])
    elif after:
        yield Line("It is added", "", f"{when(after)}.\nIt asks: {asks}")
    elif before:
        yield Line("It is removed. Visits already begun are kept", f"{when(before)}.\nIt asks: {asked}")


def gives_in_words(gives: Sequence[AssignmentDesign], version: Callable[[str], Version], arms: dict[str, str]) -> str:
    phrases = []
    for given in gives:
        instrument = version(given.instrument).instrument
        titles = {part.id: part.title for part in instrument.parts}
        details = [
            listed([titles.get(part) or part for part in given.parts]),
            f"only {arms.get(given.arm, given.arm)}" if given.arm else "",
            given.completed_by and f"completed by {Assignment.CompletedBy(given.completed_by).label.lower()}",
        ]
        said = "; ".join(filter(None, details))
        phrases.append(f"{instrument.short_title} ({said})" if said else instrument.short_title)
    return ", then ".join(phrases) or "nothing"
