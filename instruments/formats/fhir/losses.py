"""What a FHIR element asks for that a definition has no way to do. All of it is reported."""

from collections.abc import Iterator

from instruments.formats.fhir.choices import listed_options
from instruments.formats.fhir.elements import WEIGHTS, Json, extension, first, flag, name_of, objects, string

_READ = {
    *WEIGHTS,
    *("calculatedExpression", "enableWhenExpression", "variable", "hidden", "itemControl", "displayCategory"),
    *("minValue", "maxValue", "minQuantity", "maxQuantity", "sliderStepValue", "unit", "unitOption", "shortText"),
    *("answerRepeats", "entryFormat", "optionPrefix", "optionExclusive", "rendering-xhtml", "rendering-markdown"),
}
_REASONS = {
    "Its extra checks on the answer are not made.": (
        *("regex", "minLength", "maxDecimalPlaces", "constraint", "targetConstraint", "minOccurs", "maxOccurs"),
    ),
    "It starts empty: nothing is filled in from other records.": ("initialExpression", "observationLinkPeriod"),
    "Its layout and styling are not carried over.": ("rendering-style", "choiceOrientation", "width", "collapsible"),
    "Its pictures and other media are not shown.": ("itemMedia", "itemAnswerMedia"),
    "Its translations are not carried over; add them as a wording pack.": ("translation",),
    "Its words stay as written, where the original works them out.": ("cqf-expression", "cqf-calculatedValue"),
}
_BY_NAME = {name: reason for reason, names in _REASONS.items() for name in names}


def losses(element: Json) -> Iterator[str]:
    options = listed_options(element)
    if flag(element.get("required")):
        yield "It is not compulsory: patients may leave any question unanswered."
    if any(key.startswith("initial") for key in element) or any(flag(each.get("initialSelected")) for each in options):
        yield "It starts empty: no answer is chosen for the patient."
    if element.get("maxLength"):
        yield _BY_NAME["minLength"]
    if len(objects(element.get("enableWhen"))) > 1 and not element.get("enableBehavior"):
        yield "It does not say whether any or all of its conditions must hold, so any one is enough."
    if "<img" in string(extension(first(element.get("_text")), "rendering-xhtml")):
        yield _BY_NAME["itemMedia"]
    for holder in (element, first(element.get("_text")), first(element.get("_title")), *options):
        for each in objects(holder.get("extension")) + objects(holder.get("modifierExtension")):
            if (name := name_of(each)) not in _READ and not name.startswith("epro-"):
                yield _BY_NAME.get(name, f"The extension {name[:80] or 'with no name'} is not carried over.")
