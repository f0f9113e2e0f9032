from random import Random
from urllib.parse import urlencode

from benchmarks import patient
from epro.responses.models import Response


class InProcess:
    def __init__(self, client):
        self.client = client

    def get(self, path):
        return self.client.get(path).content

    def post(self, path, form):
        kind = "application/x-www-form-urlencoded"
        return self.client.post(path, urlencode(form), content_type=kind, headers={"X-Enhanced": "1"}).content


def test_the_benchmarks_patient_can_still_answer_everything(db, client):
    patient.make_study()
    patient.answer_all(InProcess(client), *patient.enrol(1), Random(1))
    responses = Response.objects.submitted()
    assert {each.instrument for each in responses} == {"tsqm", "ptss"}
    assert all(each.answers and None not in each.answers.values() for each in responses)
