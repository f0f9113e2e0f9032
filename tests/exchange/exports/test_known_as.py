from tests import cast
from tests.exchange.exports.test_scope import everything_in


def test_the_known_as_name_is_in_identified_exports_of_studies_that_use_it(study, participant, export):
    assert "known_as" not in everything_in(export(study.key, "csv", "--identifiers"))
    cast.make_participant(study, known_as="Zuzu")
    assert "Zuzu" in everything_in(export(study.key, "csv", "--identifiers"))
    assert "Zuzu" not in everything_in(export(study.key, "csv"))
