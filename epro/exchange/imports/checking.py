"""What the worker does with an upload: finds its columns, checks it, or imports it, and reports what it found."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404

from epro.errors import Refused
from epro.exchange.imports import reading
from epro.exchange.imports.kinds import KINDS
from epro.exchange.imports.layout import Column, as_now_read, find_layout
from epro.exchange.imports.plans import Plan, written
from epro.exchange.imports.recording import name_import
from epro.exchange.imports.remembered import recall
from epro.exchange.imports.suggestions import suggest_targets
from epro.exchange.models import Upload
from epro.studies.staff.access import access_to
from instruments.tables import AmbiguousDateOrder, ColumnMapping, Problem, Question, TableError
from instruments.tables.problems import AmbiguousSheet, MixedDateOrders, UnknownEncoding

PREVIEW_ROWS = 20
_MOST_PROBLEMS = 100_000
_SETTINGS = {AmbiguousSheet: "sheet", UnknownEncoding: "encoding"}
State = Upload.State


def take_forward(upload: Upload) -> None:
    """Checks or imports the upload, and sets its next state, report, options and bad rows. It does not save them."""
    try:
        upload.state, upload.report = _Check(upload).outcome()
    except TableError as error:
        upload.state, upload.report = State.REFUSED, {"problems": _plain(error.problems)}
    except Refused as refusal:
        upload.state, upload.report = State.REFUSED, {"problems": _plain(TableError(str(refusal)).problems)}
    except (Http404, PermissionDenied):
        refused = TableError("Your role in this study no longer allows this.")
        upload.state, upload.report = State.REFUSED, {"problems": _plain(refused.problems)}


class _Check:
    def __init__(self, upload: Upload) -> None:
        self._upload, self._kind = upload, KINDS[upload.kind]
        self._access = access_to(upload.user.actor, upload.study)
        self._source, self._before = BytesIO(upload.content), upload.report
        # Only someone at the browser can answer questions. An upload that a program made is imported or refused.
        self._guided = bool(upload.options.get("ask_unlikely"))
        self._options = dict(upload.options)
        self._mapping = ColumnMapping.from_json(self._options.get("mapping"))
        if self._guided:
            self._mapping = replace(
                self._mapping, renames={**self._options.pop("renames", {}), **self._mapping.renames}
            )
            upload.options.pop("renames", None)
        if self._mapping:
            self._options["mapping"], upload.options["mapping"] = self._mapping, self._mapping.to_json()
        else:
            self._options.pop("mapping", None)
        self._found: dict[str, Any] = {name: self._before[name] for name in ("columns",) if name in self._before}

    def outcome(self) -> tuple[State, dict[str, Any]]:
        try:
            if self._guided and "columns" not in self._found and self._has_proposals():
                return State.MATCHING, self._found
            self._refresh_columns()
            return self._read()
        except (AmbiguousDateOrder, MixedDateOrders) as doubt:
            return State.NEEDS_DATE_ORDER, self._found | {"problems": _plain(doubt.problems)} | self._questions([])
        except TableError as error:
            setting = {"setting": _SETTINGS[type(error)]} if type(error) in _SETTINGS else {}
            if not (self._found or setting) and "setting" in self._before:  # the answer was mistyped
                setting = {"setting": self._before["setting"]}
            if not (self._guided and (self._found or setting)):
                raise
            return State.ASKING, self._found | setting | {"problems": _plain(error.faults)} | self._questions(
                error.questions
            )

    def _has_proposals(self) -> bool:
        """Finds the columns, and says whether any has a suggested or remembered match for the user to look at."""
        if self._kind.targets is None:
            return False
        targets = self._kind.targets(self._access, self._options)
        columns = find_layout(self._source, targets, self._mapping, **self._how())
        self._found["columns"] = list(map(asdict, columns))
        if self._mapping:
            return False
        if remembered := recall(self._access.study, targets, [column.reference for column in columns]):
            self._upload.options["mapping"], self._found["remembered"] = remembered.to_json(), True
        return bool(remembered or suggest_targets(columns, targets))

    def _refresh_columns(self) -> None:
        if self._kind.targets and "columns" in self._found and self._upload.state == State.CHECKING:
            targets = self._kind.targets(self._access, self._options)
            if targets.instrument and self._mapping:
                columns = [Column(**each) for each in self._found["columns"]]
                found = as_now_read(columns, self._source, targets, self._mapping, **self._how())
                self._found["columns"] = list(map(asdict, found))

    def _how(self) -> dict[str, Any]:
        return {name: self._options.get(name) for name in ("encoding", "sheet")}

    def _read(self) -> tuple[State, dict[str, Any]]:
        upload = self._upload
        plan = reading.read_plan(partial(self._kind.read, self._access, self._source), **self._options)
        if widened := self._widened(plan.asked):
            kept = {key: value for key, value in self._mapping.assumptions.items() if key not in widened}
            upload.options["mapping"] = replace(self._mapping, assumptions=kept).to_json()
            asked = [_question(each) | {"again": each.key in widened} for each in plan.asked]
            return State.ASKING, self._found | {"problems": [], "questions": asked}
        report: dict[str, Any] = {"new": plan.new, "known": plan.known}
        report |= {"changed": plan.changed} if plan.changed else {}
        targets = self._kind.targets and self._kind.targets(self._access, self._options)
        upload.bad_rows = b""
        if plan.left_out and targets:
            report["left_out"] = len({problem.row for problem in plan.left_out})
            upload.bad_rows = reading.bad_rows_csv(self._source, targets, self._options, plan)
        anything, importing = bool(plan.new or plan.changed), upload.state == State.IMPORTING
        stale = anything and self._before.get("digest", _digest(plan)) != _digest(plan)
        if importing and not stale:
            name_import(plan.carry_out(), upload.name)
            if targets:
                reading.remember_mapping(upload.study, self._source, targets, self._options)
            return State.DONE, report
        report |= {
            "warnings": plan.warnings,
            "headings": plan.headings,
            "rows": [list(map(written, row)) for row in islice(plan.rows, PREVIEW_ROWS)],
            "changes": plan.changes,
            "problems": _plain(plan.left_out),
            "questions": list(map(_question, plan.asked)),
            "digest": _digest(plan),
            "stale": importing,
        }
        if anything or (self._guided and (plan.left_out or plan.warnings)):
            return State.READY, self._found | report
        return State.DONE, report

    def _widened(self, asked: Sequence[Question]) -> set[str]:
        """The questions that now concern rows which the user was not shown when they answered."""
        shown = {each["key"]: set(each["rows"]) for each in self._before.get("questions", [])}
        return {each.key for each in asked if each.key in shown and not shown[each.key].issuperset(each.rows)}

    def _questions(self, unsettled: Sequence[Question]) -> dict[str, Any]:
        earlier = [each for each in self._before.get("questions", []) if each["key"] in self._mapping.assumptions]
        return {"questions": list({each["key"]: each for each in (*earlier, *map(_question, unsettled))}.values())}


def _question(question: Question) -> dict[str, Any]:
    choices = [[choice.value, choice.label] for choice in question.choices]
    return {"key": question.key, "message": question.message, "choices": choices, "rows": list(question.rows)}


def _plain(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(each) | {"value": each.value[:200]} for each in islice(problems, _MOST_PROBLEMS)]


def _digest(plan: Plan) -> str:
    """Stands for what the preview said would be overwritten or left out, which must still hold on confirming."""
    return hashlib.sha256(repr((plan.changes, [each.row for each in plan.left_out])).encode()).hexdigest()
