"""Following `next_cursor` gives each row once."""

from datetime import date

import pytest

from tests import cast


@pytest.fixture
def people(study):
    """Neither their codes, their due dates nor their responses are in the order of their ids."""
    starts = {"D": 3, "A": 4, "C": 1, "B": 2}
    people = {code: cast.make_participant(study, code, start_date=date(2020, 3, day)) for code, day in starts.items()}
    for code in "CDBA":
        cast.complete(people[code], "tsqm", cast.TSQM_MIXED)
    return people


def pages(program, path, **query):
    found = []
    while len(found) < 10:  # a faulty cursor may never reach the end
        page = program.get(path, **query).json()
        found.append("".join(item["code"] for item in page["items"]))
        if page["next_cursor"] is None:
            break
        query["cursor"] = page["next_cursor"]
    return found


def test_every_list_is_paged_in_order_of_id_with_no_empty_last_page(program, people):
    for path, query, codes in [
        ("/participants", {}, "DACB"),
        ("/visits", {}, "DACB"),
        ("/responses", {}, "CDBA"),
        ("/scores", {"score": "convenience"}, "CDBA"),
    ]:
        assert pages(program, path, limit=1, **query) == list(codes), path
        assert pages(program, path, limit=3, **query) == [codes[:3], codes[3:]], path
        assert pages(program, path, limit=4, **query) == [codes], path


def test_someone_enrolled_meanwhile_shifts_no_page(study, program, people):
    cursor = program.get("/participants", limit=2).json()["next_cursor"]
    cast.make_participant(study, "0")
    assert pages(program, "/participants", limit=2, cursor=cursor) == ["CB", "0"]
