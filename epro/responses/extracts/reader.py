"""The one way to a study's exportable data: a participant at a time, in flat memory."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db import DEFAULT_DB_ALIAS
from django.db.models import Count, QuerySet

from epro.accounts.models import User
from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import now_identifying, versions_of
from epro.jobs.queue import report_progress
from epro.responses.extracts.records import Agreement, Form, Occasion, Person, Record, Scored, Wording, scored
from epro.responses.extracts.scope import Scope
from epro.responses.models import ExternalMeasure, ExternalValue, Response, Score
from epro.responses.results.series import results_of
from epro.responses.sources.protection import guarded_in
from epro.responses.tasks import score_submitted
from epro.snapshots import snapshot
from epro.studies.models import Assignment, Attribute, Consent, Participant, Study, Visit
from epro.studies.schedule.removed_visits import removed
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.setup.study_versions import version_for
from instruments.definition import Instrument, Item
from instruments.flow import Flow, State
from instruments.origins import attribute_of
from instruments.scores import Score as ScoreDefinition

Progress = Callable[[int, int], None]
PARTICIPANTS_AT_ONCE, RESPONSES_AT_ONCE = 500, 2000
CONTACT = ("name", "email", "phone", "address", "birth_date", "known_as")
_FACTS = ("id", "code", "start_date", "status", "status_on", "language")
_RESULT = ("value", "band", "reason", "text")
_SETTING = ("answers", "attributes", "sources", "entered_by")
_PINNED = (
    *("id", "instrument", "occurrence", "parts", "wording", "language", "mode"),
    *("started_at", "submitted_at", "completed_on", "late", "partial", "completed_by", "completed_time"),
)


@contextmanager
def reading(scope: Scope) -> Iterator["Reader"]:
    """Scores what is waiting, then reads everything as it stands at one moment, whatever patients do meanwhile."""
    if not scope.access.study.locked_at:
        score_submitted(response_ids=list(scope.responses().filter(scored_at=None).values_list("pk", flat=True)))
    with snapshot() as alias:
        yield Reader(scope, alias)


class Reader:
    """Reads a study's exportable data. `using` is the database alias that a writer's own queries must go through."""

    def __init__(self, scope: Scope, using: str = DEFAULT_DB_ALIAS) -> None:
        self.scope, self.using = scope, using
        self.study = Study.objects.using(using).get(pk=scope.access.study.pk)
        self.sites = {site.pk: site for site in self.study.sites.filter(pk__in=scope.access.sites())}
        self.arms = {arm.pk: arm for arm in self.study.arms.all()} if scope.arms else {}
        timepoints = sorted(self.study.timepoints.all(), key=lambda each: each.order)
        self.timepoints = {each.pk: each for each in timepoints}
        self._attributes = list(self.study.attributes.all())
        measures = ExternalMeasure.objects.using(using).filter(study=self.study).order_by("key")
        self.measures = {each.key: each.label for each in measures}
        """The labels of the external measures, by key."""
        self.wordings: Counter[tuple[str, str]] = Counter()
        """How many responses the latest pass has read, by instrument and wording."""

    @cached_property
    def consent_versions(self) -> list[int]:
        return list(self.study.consent_versions.values_list("number", flat=True))

    @cached_property
    def _pinned(self) -> set[tuple[int, int | None]]:
        """The ids of each version and pack that some response pins."""
        return set(self.scope.responses().using(self.using).values_list("version", "pack").distinct())

    @cached_property
    def _versions(self) -> dict[int, Version]:
        return Version.objects.defer("source").order_by("key", "number").in_bulk({pk for pk, _ in self._pinned})

    @cached_property
    def _words(self) -> dict[tuple[int, int | None], Wording]:
        packs = Pack.objects.defer("words", "originals").in_bulk({pk for _, pk in self._pinned if pk})
        return {(pk, pack): _wording(self._versions[pk], packs[pack] if pack else None) for pk, pack in self._pinned}

    @cached_property
    def forms(self) -> dict[str, Form]:
        """The instruments by key: those that the study gives, and any that it used to give."""
        used: dict[str, list[Version]] = {key: [] for key in sorted(each.key for each in instruments_of(self.study))}
        for version in self._versions.values():
            used.setdefault(version.key, []).append(version)
        return {key: self._form(key, versions or [version_for(self.study.pk, key)]) for key, versions in used.items()}

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        """The participants' attributes that may be shown, by key."""
        return {each.key: each for each in self._attributes if self.scope.identifiers or not each.identifying}

    @cached_property
    def has_staff_forms(self) -> bool:
        given = Assignment.objects.filter(timepoint__study=self.study).exclude(completed_by="")
        return given.exists() or self.scope.responses().using(self.using).exclude(completed_by="").exists()

    @cached_property
    def _staff(self) -> dict[int, str]:
        people = User.objects.using(self.using).values_list("pk", "email")
        return {pk: staff_member(pk, email, named=self.scope.identifiers) for pk, email in people}

    def people(self, progress: Progress = report_progress) -> Iterator[Person]:
        """The participants with their data, in order of code."""
        for batch in self.batches(progress):
            yield from batch

    def batches(self, progress: Progress = report_progress) -> Iterator[list[Person]]:
        """The participants with their data, in batches. Within a job, this reports its progress."""
        self.wordings.clear()
        everyone = self.scope.participants().using(self.using).order_by("code").values_list("pk", "code")
        done, total, rest = 0, everyone.count(), everyone
        while page := list(rest[:PARTICIPANTS_AT_ONCE]):
            for ids in self._runs([pk for pk, _ in page]):
                progress(done, total)
                yield self._read(Participant.objects.filter(pk__in=ids))
                done += len(ids)
            rest = everyone.filter(code__gt=page[-1][1])
        progress(done, total)

    def read(self, participant_ids: Collection[int]) -> list[Person]:
        """The data of whichever of these few participants are in scope, in order of code."""
        return self._read(self.scope.participants().filter(pk__in=participant_ids))

    def _form(self, key: str, versions: list[Version]) -> Form:
        definitions = {version.number: version.instrument for version in versions}
        identifying = {each.key for each in self._attributes if each.identifying}
        identifying &= {name for each in definitions.values() for name in each.attributes}
        identifying |= now_identifying(key, self.study.pk)
        for definition in definitions.values():
            identifying |= {name for name, item in definition.questions.items() if item.identifying}
            identifying |= {name for name, each in definition.attributes.items() if each.identifying}
        seen = [each for each in self._words.values() if each.definition.key == key] or [_in_use(versions[-1])]
        seen.sort(key=lambda each: (each.version, each.pack_number))
        withheld = set() if self.scope.identifiers else identifying
        for definition in definitions.values():
            guarded = guarded_in(definition, self.study.pk)
            withheld |= guarded.hidden(identify=self.scope.identifiers, arms=self.scope.arms)
        return Form(key, definitions, frozenset(withheld), tuple(seen), self._sources(definitions.values()))

    def _sources(self, definitions: Iterable[Instrument]) -> dict[str, dict[str, Item | ScoreDefinition]]:
        found: dict[str, dict[str, Item | ScoreDefinition]] = {}
        for name, origin in dict.fromkeys(pair for each in definitions for pair in each.read_elsewhere.items()):
            read = found.setdefault(name, {})
            for version in versions_of(origin.form, self.study.pk) if origin.form else ():
                if each := version.instrument.questions.get(origin.item) or version.instrument.scores.get(origin.item):
                    read[f"{origin.form} v{version.number}"] = each
        return found

    def _runs(self, ids: list[int]) -> Iterator[list[int]]:
        """The ids in runs that are cut by their responses too, as one participant may have years of diary entries."""
        counts = dict(self._responses(ids).values_list("participant").annotate(Count("pk")))
        run: list[int] = []
        size = 0
        for pk in ids:
            if run and size + counts.get(pk, 0) > RESPONSES_AT_ONCE:
                yield run
                run, size = [], 0
            run.append(pk)
            size += counts.get(pk, 0)
        yield run

    def _responses(self, participant_ids: Collection[int]) -> QuerySet[Response]:
        return Response.objects.submitted().using(self.using).filter(participant__in=participant_ids)

    def _read(self, participants: QuerySet[Participant]) -> list[Person]:
        contact = [f"contact__{name}" for name in (*CONTACT, "attributes")] if self.scope.identifiers else []
        rows = participants.using(self.using).values(*_FACTS, "site", "arm", "time_zone", "attributes", *contact)
        people = {row["id"]: self._person(row) for row in rows.order_by("code")}
        visits = {}
        theirs = Visit.objects.using(self.using).filter(participant__in=people).defer("review_at", "redated_at")
        gone = set(theirs.filter(removed()).values_list("pk", flat=True))
        for visit in theirs:
            visits[visit.pk] = self._occasion(visit, Visit.Status.REMOVED.value if visit.pk in gone else visit.state)
            people[visit.participant_id].visits.append(visits[visit.pk])
        if self.measures:
            values = ExternalValue.objects.using(self.using).filter(visit__participant__in=people)
            for pk, key, value in values.order_by("measure__key").values_list("visit", "measure__key", "value"):
                visits[pk].measures[key] = value
        if self.consent_versions:
            consents = Consent.objects.using(self.using).filter(participant__in=people).order_by("agreed_on", "pk")
            for pk, *agreement in consents.values_list("participant", "version__number", "agreed_on", "method"):
                people[pk].consents.append(Agreement._make(agreement))
        scores = self._scores(people)
        responses = self._responses(people).order_by("completed_on", "pk")
        for row in responses.values(*_PINNED, "participant", "visit", "version", "pack", *_SETTING):
            people[row["participant"]].records.append(self._record(row, visits.get(row["visit"]), scores[row["id"]]))
            self.wordings[row["instrument"], row["wording"]] += 1
        return list(people.values())

    def _person(self, row: dict[str, Any]) -> Person:
        site, arm = self.sites[row["site"]], self.arms.get(row["arm"])
        attributes = row["attributes"] | row.get("contact__attributes", {})
        return Person(
            **{name: row[name] for name in _FACTS},
            site=site.key,
            arm=arm.key if arm else "",
            time_zone=row["time_zone"] or site.time_zone,
            attributes={key: text for key, text in attributes.items() if key in self.attributes},
            contact={name: row[f"contact__{name}"] for name in CONTACT} if self.scope.identifiers else {},
        )

    def _occasion(self, visit: Visit, state: str) -> Occasion:
        Visit.timepoint.field.set_cached_value(visit, self.timepoints[visit.timepoint_id])
        names = ("id", "key", "name", "timepoint", "occurrence", "unscheduled", "due_on", "closes_on")
        return Occasion(**{name: getattr(visit, name) for name in names}, state=state)

    def _scores(self, participant_ids: Collection[int]) -> dict[int, dict[str, Scored]]:
        scores: dict[int, dict[str, Scored]] = defaultdict(dict)
        stored = Score.objects.using(self.using).filter(response__participant__in=participant_ids)
        for pk, key, value, band, reason, text in stored.values_list("response", "key", *_RESULT):
            scores[pk][key] = scored(value, band, reason, text)
        # Submitted or corrected just before the snapshot: these get the scores that the worker is about to store.
        waiting = self._responses(participant_ids).filter(scored_at=None).values_list("participant", "instrument")
        for participant, instrument in set(waiting):
            responses = Response.objects.submitted().with_definition().select_related("visit").using(self.using)
            series = list(responses.filter(participant=participant, instrument=instrument))
            for response in series:
                results = results_of(response, series).items()
                scores[response.pk] = {key: scored(it.value, it.band or "", it.reason, it.text) for key, it in results}
        return scores

    def _record(self, row: dict[str, Any], visit: Occasion | None, scores: dict[str, Scored]) -> Record:
        version, withheld = self._versions[row["version"]], self.forms[row["instrument"]].withheld
        definition, attributes = version.instrument, row["attributes"]
        day, time, sources = row["completed_on"], row["completed_time"], row["sources"] or {}
        now = None if time is None else datetime.combine(day, time)
        flow = Flow(definition, row["answers"], parts=row["parts"], attributes=attributes, today=day, now=now)
        shown = {key: value for key, value in attributes.items() if attribute_of(key) not in withheld}
        states = {name: state for name, state in flow.states.items() if name not in withheld}
        words = self._words[row["version"], row["pack"]]
        return Record(
            **{name: row[name] for name in _PINNED},
            version=version.number,
            definition=definition,
            visit=visit,
            pack=words.pack,
            attributes={key: value for key, value in shown.items() if key == attribute_of(key)},
            answers={name: flow.answers[name] for name, state in states.items() if state is State.GIVEN},
            states=states,
            scores={name: each for name, each in scores.items() if name not in withheld} if withheld else scores,
            words=words,
            quoted={key: value for key, value in shown.items() if key != attribute_of(key)},
            current={name: each["current"][name] for name, each in sources.items() if name not in withheld},
            origins={name: each["origin"] for name, each in sources.items() if name not in withheld},
            entered_by=self._staff.get(row["entered_by"], "") if row["completed_by"] else "",
        )


def staff_member(pk: int, email: str, *, named: bool) -> str:
    return email if named else f"Staff member {pk}"


def _wording(version: Version, pack: Pack | None) -> Wording:
    if pack is None:
        return Wording(version.number, version.instrument)
    return Wording(version.number, version.worded(pack), f"{pack.name} ({pack.number})", pack.number or 0)


def _in_use(version: Version) -> Wording:
    """The wording that someone who reads the definition's own language would get."""
    pack = version.packs.get(version.instrument.language)
    return _wording(version, pack if pack and pack.fits(version) else None)
