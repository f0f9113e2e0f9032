from tests import cast
from tests.exchange.exports.awkward import rows


def test_plain_attributes_are_always_exported_and_identifying_ones_on_request(db, export):
    attributes = [{"key": "ward", "label": "Ward"}, {"key": "nhs", "label": "NHS number", "identifying": True}]
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "mtbq"}]}
    study = cast.make_study({"attributes": attributes, "timepoints": [baseline]})
    cast.make_participant(study, attributes={"ward": "Elm", "nhs": "9990001111"})
    for options, expected in (([], {"ward": "Elm"}), (["--identifiers"], {"ward": "Elm", "nhs": "9990001111"})):
        [row] = rows(export("study", "csv", *options) / "participants.csv")
        assert {key: row[key] for key in ("ward", "nhs") if key in row} == expected
