"""Another program's “does not apply” is marked where that changes no score, and is otherwise pointed out."""

import json
from io import BytesIO

from instruments.formats import read_definitions

WEIGHT = [{"url": "http://hl7.org/fhir/StructureDefinition/ordinalValue", "valueDecimal": 1}]
NULL_FLAVOR = {"system": "http://terminology.hl7.org/CodeSystem/v3-NullFlavor", "code": "NA", "display": "Entfällt"}


def pointed_out(conversion):
    return [each.field for each in conversion.findings if "ordinary answer" in each.reason]


def test_fhir():
    def item(name, weight, last):
        options = [{"valueCoding": {"code": "1", "display": "Mild"}, "extension": weight}, {"valueCoding": last}]
        return {"linkId": name, "text": "How bad?", "type": "choice", "answerOption": options}

    nine = {"code": "9", "display": "Does not apply"}
    items = [item("flavor", WEIGHT, NULL_FLAVOR), item("worded", WEIGHT, nine), item("unweighted", [], nine)]
    form = {"resourceType": "Questionnaire", "name": "tired", "title": "Tired", "status": "active", "item": items}
    conversion = read_definitions(BytesIO(json.dumps(form).encode()))
    questions = conversion.definitions[0].instrument.questions.values()
    found = [(each.options[1].does_not_apply, each.options[1].value) for each in questions]
    assert found == [(True, None), (True, None), (False, 9)]
    assert pointed_out(conversion) == ["unweighted"]


def test_redcap():
    header = "Variable / Field Name,Form Name,Section Header,Field Type,Field Label,"
    header += '"Choices, Calculations, OR Slider Labels"'
    lines = [header, "record_id,tired,,text,Record ID,", 'bad,tired,,radio,How bad?,"1, Mild | 9, N/A"']
    assert pointed_out(read_definitions(BytesIO("\n".join(lines).encode()))) == ["bad"]
