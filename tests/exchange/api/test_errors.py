import pytest

from epro.exchange.api.resources import studies
from tests.exchange.api.clients import faults


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"code": ', "column 10"),
        (b'{"code": "a", "code": "b"}', "'code' is given twice"),
        (b'{"code": "\\ud800"}', "surrogates"),
        (b'{"code": NaN}', "float"),
    ],
)
def test_a_body_that_cannot_be_read(program, body, cause):
    reply = program.post("/participants", body)
    assert (reply.status_code, reply.json()["error"]) == (400, "malformed")
    assert cause in reply.json()["message"]


def test_every_failure_has_the_one_shape(program, monkeypatch):
    assert faults(program.get("/scores", changed="2027")) == (400, ["changed"])
    assert faults(program.get("/scores", changed_since="2027-01-01T00:00:00")) == (400, ["changed_since"])
    assert faults(program.get("/participants", limit=501, code="\0")) == (400, ["limit", "code"])
    assert faults(program.post("/participants", b"")) == (400, ["body"])
    assert faults(program.post("/participants", {"code": "x" * 3_000_000})) == (413, [])
    assert faults(program.get("/participants/")) == faults(program.get(f"/participants/{10**30}")) == (404, [])
    assert faults(program.post("/scores", {})) == (405, [])
    monkeypatch.setattr(studies, "timepoints_of", None)
    assert faults(program.get()) == (500, [])
