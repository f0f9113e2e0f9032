"""What a FHIR element asks for that a definition has no way to do. All of it is reported."""

from collections.abc import Collection, Iterator

from instruments.formats.fhir.choices import listed_options
from instruments.formats.fhir.elements import (
    WEIGHTS,
    Json,
    extension,
    extensions,
    first,
    flag,
    name_of,
    objects,
    string,
)
from instruments.formats.ranks import Rank

_READ = {
    *WEIGHTS,
    *("calculatedExpression", "enableWhenExpression", "variable", "hidden", "itemControl", "displayCategory"),
    *("minValue", "maxValue", "minQuantity", "maxQuantity", "sliderStepValue", "unit", "unitOption", "shortText"),
    *("answerRepeats", "entryFormat", "optionPrefix", "optionExclusive", "rendering-xhtml", "rendering-markdown"),
    *("keyboard", "openLabel", "launchContext"),
}
_REASONS = {
    Rank.CHECKED.of("Its extra checks on the answer are not made."): (
        *("regex", "minLength", "maxDecimalPlaces", "constraint", "targetConstraint", "minOccurs", "maxOccurs"),
    ),
    Rank.ASKED.of("It starts empty: nothing is filled in from other records."): (
        "initialExpression",
        "observationLinkPeriod",
    ),
    "Its layout and styling are not carried over.": ("rendering-style", "choiceOrientation", "width", "collapsible"),
    Rank.ASKED.of("Its pictures and other media are not shown."): ("itemMedia", "itemAnswerMedia"),
    "Its translations are not carried over; add them as a wording pack.": ("translation",),
    Rank.ASKED.of("Its words stay as written, where the original works them out."): (
        "cqf-expression",
        "cqf-calculatedValue",
    ),
    Rank.ASKED.of("All its answers are offered, where the original works out which."): (
        "answerOptionsToggleExpression",
        "answerExpression",
        "candidateExpression",
    ),
}
_BY_NAME = {name: reason for reason, names in _REASONS.items() for name in names}


def losses(element: Json, carried: Collection[str] = ()) -> Iterator[str]:
    """`carried` names the extensions that were used for this element, of those that cannot always be."""
    options = listed_options(element)
    if any(key.startswith("initial") for key in element) or any(flag(each.get("initialSelected")) for each in options):
        yield Rank.ASKED.of("It starts empty: no answer is chosen for the patient.")
    if element.get("maxLength"):
        yield _BY_NAME["minLength"]
    if len(objects(element.get("enableWhen"))) > 1 and not element.get("enableBehavior"):
        yield Rank.ASKED.of("It does not say whether any or all of its conditions must hold, so any one is enough.")
    pictures = string(extension(first(element.get("_text")), "rendering-xhtml")).count("<img")
    if pictures + len(extensions(element, "itemMedia")) > ("itemMedia" in carried):
        yield _BY_NAME["itemMedia"]
    for holder in (element, first(element.get("_text")), first(element.get("_title")), *options):
        for each in objects(holder.get("extension")) + objects(holder.get("modifierExtension")):
            if (name := name_of(each)) not in {*_READ, *carried} and not name.startswith("epro-"):
                yield _BY_NAME.get(name, f"The extension {name[:80] or 'with no name'} is not carried over.")
