from datetime import date

FORM = {"code": "001017", "start_date": "2027-03-04", "site": "south", "medication": "Examplamide"}


def test_enrolling_schedules_the_visits(study, staff, signed_in):
    signed_in(staff.coordinator).post("/studies/tsqm/enrol/", FORM)

    person = study.participants.get(code="001017")
    assert (person.site.key, person.attributes) == ("south", {"medication": "Examplamide"})
    assert [(visit.due_on, visit.closes_on) for visit in person.visits.all()] == [(date(2027, 3, 4), date(2027, 3, 18))]


def test_a_code_in_use_is_refused(study, participant, staff, signed_in):
    page = signed_in(staff.coordinator).post("/studies/tsqm/enrol/", FORM | {"code": "P-001"})
    assert "P-001 is already in use" in page.text
    assert study.participants.count() == 1
