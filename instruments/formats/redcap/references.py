"""What REDCap's brackets stand for: a field of this form, or an attribute that is read from elsewhere."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from instruments.errors import ExpressionError
from instruments.formats.drafts import Draft, Keys
from instruments.formats.names import Unique, key_for
from instruments.formats.redcap.fields import Field, is_set
from instruments.formats.redcap.markup import plain_text

_REFERENCE = re.compile(
    r"(?:\[(?P<event>[\w-]+)\])??\[(?P<name>[^\[\]():]+)(?:\((?P<box>[^()]*)\))?(?P<style>:[^\[\]]*)?\]"
    r"(?:\[(?P<instance>\d+|[a-z]+-instance)\])?",
    re.IGNORECASE,
)
_DETAILS = {"record-dag-name": "site", "record-dag-label": "site", "arm-label": "arm"}
_EVENTS = {"event-name": "same_visit", "first-event-name": "first"}
_INSTANCES = {"current-instance": "", "last-instance": "latest", "first-instance": "first", "1": "first"}


class Reference(NamedTuple):
    """`field` is None for a participant's detail."""

    id: str
    field: Field | None
    box: str | None
    style: str
    borrowed: bool


class References:
    """Resolves one form's references. `keys` has each form's key. Without a `draft`, only its own fields are found."""

    def __init__(
        self, form: str, fields: Mapping[str, Field], draft: Draft | None = None, keys: Mapping[str, str] | None = None
    ) -> None:
        self._form, self._fields, self._draft, self._keys = form, fields, draft, keys or {}
        self._borrowed: dict[tuple[str, ...], str] = {}
        self._by_id: dict[str, Field] = {}
        self._unique: Unique | None = None

    def field(self, name: str) -> Field | None:
        """The field behind an id that `resolve` gave."""
        return self._by_id.get(name) or self._fields.get(name.lower())

    def resolve(self, text: str) -> Reference:
        """Raises ExpressionError, with a clause that says why."""
        if (found := _REFERENCE.fullmatch(text)) is None:
            raise ExpressionError(f"it reads {text}, which epro cannot work out")
        name, style = found["name"].strip(), (found["style"] or "").lower()
        if name.lower() in _DETAILS and self._draft and not found["event"]:
            detail = _DETAILS[name.lower()]
            return Reference(self._borrow(detail, detail.capitalize(), {"detail": detail}), None, None, style, True)
        if (field := self._fields.get(name.lower())) is None:
            kind = "a smart variable" if "-" in name else "which is not in the dictionary"
            raise ExpressionError(f"it reads {text}, {kind}")
        if not (at := self._occasion(text, field, (found["event"] or "").lower(), (found["instance"] or "").lower())):
            return Reference(field.name, field, found["box"], style, False)
        if self._draft is None or field.form not in self._keys:
            raise ExpressionError(f"it reads {field.name}, which is on another form ({field.form}) or event")
        # Under its own name, a column of REDCap's records supplies it.
        plain = field.form != self._form and at in {"latest", "same_visit"}
        source = {"form": self._keys[field.form], "item": field.name, "at": at}
        label = " ".join(plain_text(field.label)[0].split())[:200] or field.name
        name = self._borrow(field.name if plain else f"{at}_{field.name}", label, source, field)
        self._by_id[name] = field
        return Reference(name, field, found["box"], style, True)

    def _occasion(self, text: str, field: Field, event: str, instance: str) -> str:
        """Which response a reference means: nothing for this one."""
        own = field.form == self._form
        if own and {event, instance} - {"", "event-name", "current-instance"} in (
            {"previous-event-name"},
            {"previous-instance"},
        ):
            return "latest"
        named = event not in {"", "event-name"}
        if (
            instance not in {"", *_INSTANCES}
            or ("-" in event and event not in _EVENTS)
            or (named and _INSTANCES.get(instance))
        ):
            raise ExpressionError(f"it reads {text}, of an event or instance that has no counterpart here")
        if named:
            return _EVENTS.get(event) or re.sub(r"_arm_\d+[a-z]?$", "", event)
        return _INSTANCES.get(instance) or ("" if own else _EVENTS.get(event, "latest"))

    def _borrow(self, wanted: str, label: str, source: Keys, field: Field | None = None) -> str:
        assert self._draft is not None
        if (key := tuple(source.values())) not in self._borrowed:
            if self._unique is None:
                self._unique = Unique(*(name for name, each in self._fields.items() if each.form == self._form))
            identifying = field is not None and (
                is_set(field.identifier) or field.validation.startswith(("email", "phone"))
            )
            name = self._unique(key_for(wanted))
            self._borrowed[key] = self._draft.borrow(name, label, source, identifying=identifying)
        return self._borrowed[key]
