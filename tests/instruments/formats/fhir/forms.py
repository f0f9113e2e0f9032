"""What the tests of FHIR share."""

import json

LOINC = "http://loinc.org"
ORDINAL = "http://hl7.org/fhir/StructureDefinition/ordinalValue"
_OFTEN = [
    {
        "extension": [{"url": ORDINAL, "valueDecimal": weight}],
        "valueCoding": {"system": LOINC, "code": code, "display": label},
    }
    for code, label, weight in (("LA6568-5", "Not at all", 0), ("LA6571-9", "Nearly every day", 3))
]
_UNIT = {"system": "http://unitsofmeasure.org", "code": "{score}", "display": "{score}"}
# A synthetic form, as a sponsor would send it.
MOOD = {
    "resourceType": "Questionnaire",
    "status": "active",
    "name": "mood2",
    "url": "https://sponsor.example/Questionnaire/mood2",
    "version": "4.0",
    "title": "Mood",
    "code": [{"system": "https://sponsor.example/forms", "code": "M2"}],
    "item": [
        {
            "linkId": "/1",
            "text": "How often were you low?",
            "type": "choice",
            "code": [
                {"system": "https://sponsor.example/items", "code": "low", "display": "Low mood"},
                {"system": LOINC, "code": "44255-8"},
            ],
            "answerOption": _OFTEN,
        },
        {"linkId": "/2", "text": "How often were you tense?", "type": "choice", "answerOption": _OFTEN},
        {
            "linkId": "/total",
            "text": "Total score",
            "type": "decimal",
            "code": [{"system": LOINC, "code": "44261-6"}],
            "extension": [{"url": "http://hl7.org/fhir/StructureDefinition/questionnaire-unit", "valueCoding": _UNIT}],
        },
    ],
}


def mood():
    return json.dumps(MOOD).encode()


def elements(value):
    """Every object in some JSON, at any depth."""
    if isinstance(value, dict):
        yield value
    for each in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from elements(each)


def answer_codings(resource):
    """The system, code and label of each option of a Questionnaire."""
    options = (option for each in elements(resource) for option in each.get("answerOption", []))
    return [
        tuple(map(each["valueCoding"].get, ("system", "code", "display"))) for each in options if "valueCoding" in each
    ]


def double_meanings(resource):
    """The codes that have more than one label."""
    labels = {}
    for each in elements(resource):
        if {"system", "code", "display"} <= each.keys():
            labels.setdefault((each["system"], each["code"]), set()).add(each["display"])
    return {code: found for code, found in labels.items() if len(found) > 1}


def random_answers(instrument, dice, gaps):
    def answer(item):
        codes = [option.code for option in item.options]
        if item.type == "multiple":
            return sorted(dice.sample(codes, dice.randint(1, len(codes))))
        if item.type in {"date", "text"}:
            return dice.choice(["2026-01-05", "2026-06-01"])
        return dice.choice(codes) if codes else dice.randint(item.min or 0, item.max or 9) * (1 if item.whole else 0.75)

    return {name: None if dice.random() < gaps else answer(item) for name, item in instrument.questions.items()}


def looks(item):
    options = [(each.code, each.label, each.value) for each in item.options]
    keys = ("id", "type", "text", "label", "hint", "heading", "part", "min", "max", "min_label", "max_label", "unit")
    return [options, *(getattr(item, key) for key in keys)]
