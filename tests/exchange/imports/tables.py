"""What the tests of imports share."""

from epro.responses.models import Response


def answers(visit="baseline", study="mtbq"):
    return "responses", "--reason", "From a file", study, visit, "mtbq"


def stored():
    """Each response's participant, visit and answer to the first item."""
    return {(each.participant.code, each.visit.key, each.answers["q1"]) for each in Response.objects.all()}
