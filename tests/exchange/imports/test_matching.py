import io

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.models import Response
from epro.studies.participants.details import change_details
from tests import cast
from tests.exchange.imports.tables import stored

ANSWERS = {"kind": "responses", "occasion": "baseline/mtbq", "reason": "From a file"}


class Visitor:
    """Goes through an upload's pages, leaving each field as the page shows it unless told otherwise."""

    def __init__(self, client):
        self.client = client

    def upload(self, table, kind="participants", **fields):
        file = SimpleUploadedFile("table", table if isinstance(table, bytes) else table.encode())
        self.address = self.client.post(f"/studies/mtbq/import/{kind}/", {"file": file, **fields}).url
        return self._settled()

    def go_on(self, **changes):
        page = self.client.get(f"{self.address}?change").context
        shown = {field.name: field.value() for field in page["form"] if field.value()}
        reply = self.client.post(f"{self.address}?change", {"reading": page["upload"].job_id} | shown | changes)
        return self._settled() if reply.status_code == 302 else reply

    def confirm(self, reading=""):
        self.client.post(self.address, {"confirm": reading})
        return self._settled()

    def _settled(self):
        run_due()
        return self.client.get(self.address)


@pytest.fixture
def visitor(mtbq, signed_in):
    return Visitor(signed_in(cast.make_user("coordinator", mtbq, "coordinator")))


def test_answer_codes_are_recoded_as_suggested_and_offered_again_but_not_applied_unseen(visitor):
    table = "Patient ID,Date completed,q1,q2\n{},2026-01-12,AO01,AO03\n"
    visitor.upload(table.format("A"), **ANSWERS)
    visitor.go_on()
    visitor.confirm()
    page = visitor.upload(table.format("B"), **ANSWERS)
    assert "as they were last time" in page.text
    visitor.confirm()
    codes = [option.code for option in cast.current_version("mtbq").instrument.questions["q1"].options]
    assert stored() == {("A", "baseline", codes[0])}


def test_one_mistake_in_many_rows_is_one_line(visitor):
    rows = "".join(f"N{n},2026-12-01,{n % 2 + 1}\n" for n in range(300))
    page = visitor.upload("code,start_date,sex\n" + rows)
    assert ("1 problem to settle" in page.text, "Rows 2-301" in page.text) == (True, True)
    assert "Enrol 300 participants" in visitor.go_on(value_0_0="Male", value_0_1="Female").text


def test_two_columns_cannot_be_matched_to_one_detail(visitor):
    visitor.upload("ID,start_date,Mail,Other\nN,2026-12-01,a@example.org,b@example.org\n")
    assert "Mail, Other are all matched to Email address" in visitor.go_on(column_3="email").text


def test_the_browser_asks_about_what_is_only_unlikely(visitor):
    page = visitor.upload("code,completed_on,q1\nA,2026-10-12,1\nB,2026-01-12,2\n", **ANSWERS)
    assert "may belong to another visit" in page.text
    visitor.confirm()
    assert not stored()
    visitor.go_on(question_0="leave-out")
    visitor.confirm()
    assert stored() == {("B", "baseline", 2)}
    assert "A,2026-10-12,1,2," in visitor.client.get(f"{visitor.address}bad-rows.csv").text


def test_an_answer_covers_only_the_rows_that_were_shown(visitor):
    visitor.upload("code,completed_on,Other,q1\nA,2016-01-12,2026-01-12,1\nB,2026-01-12,2016-01-12,2\n", **ANSWERS)
    page = visitor.go_on(question_0="keep", column_1="", column_2="completed_on")
    assert page.context["upload"].state == "asking"
    assert "Row 3: 12 January 2016" in page.text


def test_an_update_is_previewed_again_if_an_old_value_has_changed(visitor, mtbq):
    visitor.upload("code,phone\nA,111\n", update="on")
    change_details(actor=CONSOLE, participant=mtbq.participants.get(code="A"), details={"phone": "222"})
    page = visitor.confirm()
    assert ("changed after the last preview" in page.text, "<td>222</td>" in page.text) == (True, True)
    assert mtbq.participants.get(code="A").contact.phone == "222"
    assert "1 participant updated" in visitor.confirm().text


def test_a_preview_left_in_another_tab_confirms_nothing(visitor, mtbq):
    earlier = visitor.upload("code,start_date\nN,2026-12-01\n").context["upload"].job_id
    visitor.go_on(all_sex="Male")
    visitor.confirm(earlier)
    assert not mtbq.participants.filter(code="N").exists()


def test_the_sheet_is_asked_for_when_several_fit(visitor):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        for name in ("North", "South"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["code", "start_date", *["sex"] * (name == "North")])
            sheet.write_row(1, 0, [f"{name}-1", "2026-12-01"])
    assert "Name of the sheet" in visitor.upload(file.getvalue()).text
    assert "Name of the sheet" in visitor.go_on(sheet="West").text
    assert "South-1" in visitor.go_on(sheet="South").text


def test_columns_numbered_in_their_own_way_are_asked_about_and_then_shown_as_they_are_read(visitor):
    headings = ",".join(f"Q{n}" for n in range(1, 11))
    visitor.upload(f"code,completed_on,{headings}\nA,2026-01-12,0,0,4,0,0,0,0,0,0,0\n", **ANSWERS)
    page = visitor.go_on(question_0="in-order")
    assert dict(page.context["form"].in_words())["Q3"].startswith("q4:")
    visitor.go_on()
    visitor.confirm()
    assert Response.objects.get().answers["q4"] == 4


def test_the_sheet_that_is_read_is_named_and_another_can_be_chosen(visitor):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        for name, header in (("Old", ["code", "start_date"]), ("New", ["ID", "Enrolled"])):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, header)
            sheet.write_row(1, 0, [f"{name}-1", "2026-12-01"])
    page = visitor.upload(file.getvalue())
    assert "is read, and not: New" in page.text
    visitor.client.post(f"{visitor.address}?setting=sheet", {"reading": page.context["upload"].job_id, "sheet": "New"})
    run_due()
    assert "New-1" in visitor.go_on().text
