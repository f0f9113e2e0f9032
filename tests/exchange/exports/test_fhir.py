import pytest
from fhir.resources.R4B.bundle import Bundle

from tests import cast
from tests.exchange.exports.awkward import CODES


def test_the_bundle_is_valid_and_holds_the_stored_values(odd, export):
    bundle = Bundle.model_validate_json(export("odd", "fhir").read_bytes())
    by_address = {entry.fullUrl: entry.resource for entry in bundle.entry}
    assert len(by_address) == len(bundle.entry)

    def all_of(kind):
        return [each for each in by_address.values() if type(each).__name__ == kind]

    def code_of(resource):
        return by_address[resource.subject.reference].identifier[0].value

    responses = {code_of(each): each for each in all_of("QuestionnaireResponse")}
    assert list(responses) == CODES
    assert [each.status for each in responses.values()] == ["completed", "stopped", "completed"]
    full = responses["001017"]
    assert full.questionnaire in {f"{each.url}|{each.version}" for each in all_of("Questionnaire")}
    answers = {item.linkId: item.answer for item in full.item[0].item}
    assert list(answers) == ["mood", "why", "route", "site", "2nd.dose", "with", "onset"]
    codes = [[each.valueCoding.code for each in answers[name]] for name in ("mood", "why", "route", "site")]
    assert codes == [["-3"], ["2"], ["1", "3"], ["L"]]
    assert answers["2nd.dose"][0].valueDecimal == -99
    assert (answers["with"][0].valueString, str(answers["onset"][0].valueDate)) == ("=1+1", "2020-04-03")
    assert "why" not in [item.linkId for item in responses["1017"].item[0].item]

    values = {
        (code_of(each), each.code.coding[0].code): float(each.valueQuantity.value) for each in all_of("Observation")
    }
    assert values == {
        ("001017", "third"): -1,
        ("001017", "eq5d"): 0.725,
        ("03-04-1234", "third"): -1,
        ("1017", "third"): 0,
    }


def test_an_absent_score_says_why(participant, export):
    cast.complete(participant, "tsqm", {"q1": 5, "q2": 6, "q3": 4})
    bundle = Bundle.model_validate_json(export(participant.study.key, "fhir").read_bytes())
    scores = {each.resource.code.coding[0].code: each.resource for each in bundle.entry[3:]}

    assert float(scores["effectiveness"].valueQuantity.value) == pytest.approx(100 * (15 - 3) / 18)
    assert scores["convenience"].valueQuantity is None
    assert scores["convenience"].dataAbsentReason.text == "Needs at least 2 of its 3 questions; none was answered."


def test_a_score_carries_its_loinc_code(db, export):
    study = cast.make_study("mtsm", companions=True)
    cast.complete(cast.make_participant(study), "phq9", {"q1": 1})
    total = Bundle.model_validate_json(export(study.key, "fhir").read_bytes()).entry[-1].resource
    assert [each.code for each in total.code.coding] == ["total", "44261-6"]
