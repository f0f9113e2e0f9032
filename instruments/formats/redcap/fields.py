"""A row of a data dictionary, whichever kind of file it came from."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from instruments.formats.conversion import Finding

HEADERS = (
    *("Variable / Field Name", "Form Name", "Section Header", "Field Type", "Field Label"),
    *("Choices, Calculations, OR Slider Labels", "Field Note", "Text Validation Type OR Show Slider Number"),
    *("Text Validation Min", "Text Validation Max", "Identifier?", "Branching Logic (Show field only if...)"),
    *("Required Field?", "Custom Alignment", "Question Number (surveys only)", "Matrix Group Name"),
    *("Matrix Ranking?", "Field Annotation"),
)
_TAG = re.compile(r"""(?<![\w.])@([A-Z][A-Z0-9_-]+)(?:\s*=\s*("[^"]*"|'[^']*'|[‘“][^’”]*[’”]|\S*))?""")


class Field(NamedTuple):
    """A row of a data dictionary, in the order of its columns."""

    name: str = ""
    form: str = ""
    section: str = ""
    type: str = ""
    label: str = ""
    choices: str = ""
    note: str = ""
    validation: str = ""
    min: str = ""
    max: str = ""
    identifier: str = ""
    branching: str = ""
    required: str = ""
    alignment: str = ""
    number: str = ""
    matrix: str = ""
    ranking: str = ""
    annotation: str = ""

    @property
    def tags(self) -> dict[str, str]:
        """The action tags in its annotation, without the @, each with its value if it has one."""
        return {name: value.strip("'\"‘’“”") for name, value in _TAG.findall(self.annotation)}

    @property
    def remark(self) -> str:
        """The rest of its annotation."""
        return _TAG.sub("", self.annotation).strip()


@dataclass
class Project:
    """A project's fields. Only the project XML gives forms their `titles`, and says which is the `record_id`."""

    fields: list[Field]
    findings: list[Finding] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)
    record_id: str = ""
    attachments: dict[str, bytes] = field(default_factory=dict)
    """The files attached to descriptive fields, by field."""


def is_set(flag: str) -> bool:
    return flag.lower() in {"y", "yes", "1", "true"}
