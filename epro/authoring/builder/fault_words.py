"""The loader's causes, which speak of a file's keys, in the words that the builder's fields have."""

import re

from epro.authoring.builder.outline import Path

_FIELDS = {
    "min": "the lowest",
    "max": "the highest",
    "min_answered": "the fewest answers",
    "image_description": "the picture’s description",
    "recall_days": "the number of days",
    "minutes": "the number of minutes",
    "decimals": "the number of decimals",
    "times": "the multiplier",
    "title": "the title",
    "label": "the label",
    "value": "the value",
    "change": "the change",
    "when": "the condition",
    "formula": "the formula",
    **dict.fromkeys(("at_least", "over", "at_most", "under"), "this"),
}
_REWORDED = (
    (r"there is no item, score, parameter or attribute ('.*?')(;.*)?$", r"nothing in this form has the id \1\2"),
    (r".* has no item or score ('.*?')(;.*)?$", r"nothing in this form has the id \1\2"),
    (r"there is no item or score ('.*?')(;.*)?$", r"nothing in this form has the id \1\2"),
    (r"the id ('.*') is already used.*", r"something else already has the id \1"),
    (
        r"a skip rule can use only questions on earlier pages, and ('.*') is not one",
        r"this rule reads \1, which the patient has not answered yet. Move this below it, or change the rule",
    ),
    (r"'(sum|mean|percent_of_range)' is empty", "tick the questions that count"),
    (r"a score needs exactly one of .*", "tick the questions that count, or write a formula"),
    (r"'when' is (missing|empty)", "add a condition"),
    (r"'of' is (missing|empty)", "choose a question or a score"),
    (r"'(title|label)' is (missing|empty)", r"type a \1"),
    (r"item .* needs 'options'.*", "add options, or choose another type"),
    (r"'max' must be greater than 'min'", "the highest must be more than the lowest"),
    (r"'max' must not be before 'min'", "the latest must not be before the earliest"),
    (r"'(min|max)' should be a number, a date .*", r"type a number; or for a date 2027-03-25 or today - 90"),
    (r"a rating needs a whole 'min' and 'max'(.*)", r"a rating needs whole numbers for its lowest and highest\1"),
    (r"a band needs an edge, .*", "give this band a start or an end, with the start below the end"),
    (r"this band must start above .*", "this band overlaps the one before it. List bands from lowest to highest"),
    (r"cannot read .\?.* at character \d+", "a condition needs its value. Write a number like 72.5"),
    (
        r"(\{.*\}) is not an attribute, .*",
        r"\1 names no earlier question, and nothing read from elsewhere. For plain braces, write {{ and }}",
    ),
    (r"('.*') is a display text, .*", r"\1 is only words to read, so it has no answer"),
    (r"this needs a 'change', .*", "this needs an amount of worsening, and a score with bands"),
    (r"'threshold' should be .*", "type a number above 0"),
    (r"the expression ends too soon", "this is not finished"),
    (r".* needs an? 'image_description'.*", "describe the picture, for people who cannot see it"),
)


def in_plain_words(cause: str, path: Path) -> str:
    """The cause as a sentence."""
    for pattern, words in _REWORDED:
        if match := re.fullmatch(pattern, cause):
            cause = match.expand(words)
            break
    else:
        # Only at its own field is a quoted word sure to be a key, and not somebody's id.
        for key in {"min", "max", *map(str, path[-1:])} & _FIELDS.keys():
            cause = re.sub(rf"(?:\ban? |\bits )?'{key}'", _FIELDS[key], cause)
        cause = re.sub(r"\bitem(s?)\b(?!')", r"question\1", cause.replace("an item", "a question"))
    if path[:1] == ("highlights",):
        cause = f"a table on the clinician’s summary cannot be drawn: {cause}"
    cause = re.sub(r"(?<!\w)'([^']*)'(?!\w)", r"“\1”", cause)
    return cause[:1].upper() + cause[1:] + ("" if cause.endswith(("?", ".")) else ".")
