"""The items of a Questionnaire that are totals with no formula, and the weighted questions that each would add up."""

import re

from instruments.formats.drafts import Draft, Keys
from instruments.formats.fhir.elements import control_of, extension, first, flag, loinc_of, objects, string, words
from instruments.formats.fhir.fhirpath.nodes import Unsupported
from instruments.formats.fhir.fields import Field
from instruments.formats.fhir.questions import NUMERIC
from instruments.formats.totals import names_a_derived_score, names_a_total, offer_sum

# The totals of the PHQ-9, PHQ-2, GAD-7, AUDIT and AUDIT-C, whatever language their words are in.
_TOTALS = {"44261-6", "55758-7", "70274-6", "75624-7", "75626-2"}
_UNSCORED = {"69722-7"}  # the PHQ's closing question on difficulty, which some forms give weights


class Totals:
    def __init__(self, root: Field) -> None:
        self._fields = list(root.descendants())
        self._weighted = [each for each in self._fields if _is_weighted(each)]
        asks_choices = any(each.choices or each.lacks_its_list for each in self._fields)
        ours = extension(root.source, "epro-key")  # what epro wrote as a question is one, and a score is no guess
        self._totals = [each for each in self._fields if asks_choices and not ours and self._is_total(each)]
        self.conditional: set[Field] = set()

    def __contains__(self, field: Field) -> bool:
        return field in self._totals

    def offer(self, field: Field, keys: Keys, draft: Draft) -> None:
        """Adds the sum, once the questions are in the draft. Raises Unsupported where none can be offered."""
        if names_a_derived_score(_name(field)):
            raise Unsupported("it is a score with no formula, and not a plain sum, so patients are not asked for it")
        for scope in list(field.lineage())[1:]:
            within = list(scope.descendants())
            if terms := [each for each in within if each in self._weighted and each.id in draft.items]:
                break
        else:
            raise Unsupported(
                "it is a total with no formula, and no answer has a weight, so patients are not asked for it"
            )
        rivals = [
            each for each in self._totals if each.parent is field.parent and not names_a_derived_score(_name(each))
        ]
        doubt = ""
        if any(each.lacks_its_list for each in within):
            doubt = "some of the questions beside it lack their lists of answers"
        elif field in self.conditional:
            doubt = "it has a condition of its own, which is not applied"
        elif len(rivals) > 1:
            doubt = "the form has several totals, and does not say which questions each one takes"
        elif any(each.id in draft.skip_rules for each in terms):
            doubt = "some of its questions can be skipped, and the form does not say how those count"
        offer_sum(draft, field.id, keys, [each.id for each in terms], doubt)

    def _is_total(self, field: Field) -> bool:
        if field.type not in NUMERIC or field.calculation or field.choices or control_of(field.source) == "slider":
            return False
        text = words(field.source, "text")
        if loinc_of(field.source) in _TOTALS or names_a_total(text or _name(field)):
            return True
        if len(self._weighted) < 2 or "?" in text:
            return False
        # A patient's own rating of pain has the unit {score} too, so the unit alone does not settle it.
        unit = first(extension(field.source, "unit"))
        in_points = any("score}" in string(unit.get(key)).lower() for key in ("code", "display"))
        unseen = flag(field.source.get("readOnly")) or flag(extension(field.source, "hidden"))
        named = re.search(r"(score|total)\W*$", text or field.id, re.I) or re.search("total|sum", field.id, re.I)
        rated = re.search(r"\b(rate|rating|pain|0 ?(-|to) ?10)\b", text, re.IGNORECASE)
        return (in_points and unseen) or bool(named and (unseen or (in_points and not rated)))


def _name(field: Field) -> str:
    return " ".join(
        [words(field.source, "text"), *(words(each, "display") for each in objects(field.source.get("code")))]
    )


def _is_weighted(field: Field) -> bool:
    weights = (each.weight is not None or "valueInteger" in each.answer for each in field.choices)
    return any(weights) and not (field.calculation or field.multiple) and loinc_of(field.source) not in _UNSCORED
