"""A stored draft as an outline, and its faults. A save and the previews after it share one reading."""

from functools import lru_cache

from epro.authoring.builder.faults import Checked, check
from epro.authoring.builder.outline import Outline, outline_of
from epro.authoring.models import Draft
from epro.errors import Refused
from instruments.errors import DefinitionError
from instruments.loader.document import Document


def outline(draft: Draft) -> Outline:
    """The draft's outline, which callers share and must not change."""
    return read(draft.source, tuple(draft.handles))


def checked(draft: Draft) -> Checked:
    return _checked(draft.source, tuple(draft.handles))


@lru_cache(maxsize=4)
def read(source: str, handles: tuple[str, ...] = ()) -> Outline:
    try:
        return outline_of(Document(source, "The definition").data, handles)
    except DefinitionError as error:
        raise Refused(f"{error}.") from None


@lru_cache(maxsize=8)
def _checked(source: str, handles: tuple[str, ...]) -> Checked:
    return check(read(source, handles))
