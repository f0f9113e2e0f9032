import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from django import template

from epro.catalogue.changes_in_words import Line
from epro.catalogue.models import Version

register = template.Library()
Runs = list[tuple[str, bool]]


@register.simple_tag
def marked(line: Line | Mapping[str, str]) -> tuple[Runs, Runs]:
    """A change's old and new texts in runs of words, each with whether the other text lacks it."""
    line = line if isinstance(line, Line) else Line(**line)
    if not (line.old and line.new):
        return [(line.old, False)], [(line.new, False)]
    old, new = (re.findall(r"\w+|\W", text) for text in (line.old, line.new))
    steps = SequenceMatcher(str.isspace, old, new).get_opcodes()
    return (
        [("".join(old[start:end]), step != "equal") for step, start, end, _, _ in steps if end > start],
        [("".join(new[start:end]), step != "equal") for step, _, _, start, end in steps if end > start],
    )


@register.simple_tag
def version_url(version: Version, page: str = "catalogue:instrument", *arguments: object) -> str:
    return version.url(page, *arguments)
