"""One small questionnaire in each format. In each, two answers add up to a score."""

import json

ODD = ["/44250-9", "pain now [0]&é.2"]


def fhir():
    weighed = "http://hl7.org/fhir/StructureDefinition/ordinalValue"
    options = [
        {"valueCoding": {"code": code, "display": label}, "extension": [{"url": weighed, "valueDecimal": value}]}
        for code, label, value in (("LA1-0", "Never", 0), ("LA2-8", "Often", 3))
    ]
    total = {
        "url": "http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-calculatedExpression",
        "valueExpression": {"language": "text/fhirpath", "expression": "%resource.item.answer.weight().sum()"},
    }
    items = [{"linkId": name, "type": "choice", "text": "How often?", "answerOption": options} for name in ODD]
    items += [
        {"linkId": "photo", "type": "attachment", "text": "A photograph"},
        {"linkId": "/total 1", "type": "integer", "text": "Trouble in all", "extension": [total]},
    ]
    return json.dumps({"resourceType": "Questionnaire", "name": "sleep", "title": "Sleep", "item": items}).encode()


REDCAP = b"""field_name,form_name,field_type,field_label,select_choices_or_calculations
record_id,sleep,text,Record,
a,sleep,radio,How often?,"0, Never | 3, Often"
b,sleep,radio,And at night?,"0, Never | 3, Often"
total,sleep,calc,Trouble in all,[a] + [b]
"""
YAML = b"""format: 1
key: sleep
title: Sleep
parts:
  nights:
    title: Nights
    items:
      - {id: a, text: "How often?", options: {0: Never, 3: Often}}
      - {id: b, text: "And at night?", options: {0: Never, 3: Often}}
scores:
  total: {title: Trouble in all, sum: [a, b]}
"""


def design(key="sleep", **given):
    return {"timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": key, **given}]}]}
