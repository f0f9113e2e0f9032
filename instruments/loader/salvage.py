"""Reading on past keys of the wrong shape, so that an editor can show every fault at once."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from instruments.loader.document import Document, Path, Place
from instruments.loader.schema import InstrumentSpec
from instruments.loader.shape import cause_of

_ROUNDS = 6  # taking a key out can leave what held it incomplete, and so on up
_STAND_INS = {"format": "1", "key": "draft", "title": "Untitled", "label": "Untitled"}
_NAMED = ("scores", "attributes", "parameters")


def salvage(document: Document) -> InstrumentSpec | None:
    """Reports each key of the wrong shape, and gives the rest. It is None if too little is left."""
    data = document.data
    for attempt in range(_ROUNDS):
        try:
            return InstrumentSpec.model_validate(data)
        except ValidationError as error:
            found = error.errors(include_url=False, include_input=False)
        if attempt == 0:
            data = deepcopy(data)
            for each in found:
                Place(document, _in_document(data, each["loc"])).report(cause_of(each))
        _take_out_all(document, data, dict.fromkeys(each["loc"] for each in found))
    return None


def _take_out_all(document: Document, data: Any, paths: Iterable[Path]) -> None:
    gone: set[Path] = set()
    for path in paths:
        if gone.isdisjoint(path[:depth] for depth in range(len(path) + 1)) and (removed := _take_out(data, path)):
            gone.add(removed)
            document.spoilt.add(removed[:-1] if len(removed) > 2 else removed)
            if len(removed) == 2 and removed[0] in _NAMED:
                document.broken.add(str(removed[1]))
            if removed[0] in ("items", "parts") and len(removed) <= 2:
                document.spoilt.add(("parts",))


def _in_document(data: Any, path: Path) -> Path:
    """The path without the steps that only the schema has, such as the `label` of an option written in short."""
    for depth, step in enumerate(path):
        if step == "[key]" or not isinstance(data, dict | list):
            return path[:depth]
        data = data.get(step) if isinstance(data, dict) else data[step] if isinstance(step, int) else None
    return path


def _take_out(data: Any, path: Path) -> Path:
    """Removes the deepest key on the path, and gives its path. A title or a label is replaced instead."""
    steps: list[tuple[Any, Any]] = []
    for step in path:
        if not (step in data if isinstance(data, dict) else isinstance(data, list) and isinstance(step, int)):
            break
        steps.append((data, step))
        data = data[step]
    if path[-1] in _STAND_INS and (path[-1] != "format" or len(path) == 1) and len(steps) >= len(path) - 1:
        holder = steps[-1][0] if len(steps) == len(path) else data
        if isinstance(holder, str):
            steps[-1][0][steps[-1][1]] = _STAND_INS["label"]
            return ()
        if holder.get(path[-1]) != _STAND_INS[path[-1]]:
            holder[path[-1]] = _STAND_INS[path[-1]]
            return ()
    for depth in range(len(steps), 0, -1):
        holder, step = steps[depth - 1]
        if isinstance(holder, dict):
            del holder[step]
            return path[:depth]
        if path[depth - 2] == "items" and depth == len(path):  # the entries after it keep their places
            holder[step] = {}
            return (*path, "id")
    return ()
