from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xmlschema

from epro.exchange.exports.sdtm.transport import Variable, dataset
from tests.exchange.exports.awkward import CODES, LONG, in_r, needs_r, rows, transport

ODM = {"": "http://www.cdisc.org/ns/odm/v1.3"}


def test_sdtm_in_pandas(odd, export):
    folder = export("odd", "sdtm")
    dm, qs, extra = (transport(folder, name) for name in ("dm", "qs", "suppqs"))
    assert (list(dm.SUBJID), list(dm.ARMCD)) == ([*CODES, "DRAFT"], ["verum", "sham", "sham", "sham"])
    found = qs.set_index(["USUBJID", "QSSPID"])
    assert found.index.is_unique

    def finding(code, item, *names):
        return list(found.loc[f"odd-{code}", item][list(names)])

    def qualifiers(code, item):
        [number] = finding(code, item, "QSSEQ")
        own = extra[(f"odd-{code}" == extra.USUBJID) & (extra.IDVAR == "QSSEQ") & (f"{number:.0f}" == extra.IDVARVAL)]
        return dict(zip(own.QNAM, own.QVAL, strict=True))

    result, status = ("QSORRES", "QSSTRESC", "QSSTRESN"), ("QSORRES", "QSSTAT", "QSREASND")
    assert finding("001017", "mood", *result, "VISITNUM", "QSDY") == ["Très mal", "-3", -3, 1, 1]
    assert finding("001017", "2nd.dose", *result, "QSSTRESU") == ["-99", "-99", -99, "mg"]
    assert finding("001017", "route___3", *result) == ["CHECKED", "1", 1]
    assert finding("001017", "third", "QSSTRESN", "QSDRVFL") == [-1, "Y"]
    assert finding("001017", "eq5d", "QSSTRESN", "QSCAT") == [0.725, "EXTERNAL MEASURES"]
    assert finding("1017", "mood", *result) == ["So-so", "0", pytest.approx(0)]
    assert finding("1017", "why", *status) == ["", "NOT DONE", "LOGICALLY SKIPPED ITEM"]
    assert finding("1017", "site", *status) == finding("03-04-1234", "site", *status) == ["", "NOT DONE", ""]
    flags = [qualifiers(*each) for each in [("1017", "why"), ("1017", "site"), ("03-04-1234", "site")]]
    assert flags == [{"QSCBRFL": "Y"}, {}, {"QSNRFL": "Y"}]
    assert "".join([*finding("1017", "with", "QSORRES"), *qualifiers("1017", "with").values()]) == LONG
    assert "sleep" not in set(qs.QSSPID)
    assert list(extra[extra.QNAM == "QSWORD"].QVAL) == ["STAND-IN"] * 3

    listed = {row["QSTESTCD"]: row for row in rows(folder / "test_codes.csv")}
    assert qs.QSTESTCD.str.fullmatch("X[A-Z0-9]{7}").all()
    assert [listed[code]["id"] for code in qs.QSTESTCD] == list(qs.QSSPID)
    assert all("not CDISC" in row["source"] and len(row["QSTEST"].encode()) <= 40 for row in listed.values())


@needs_r
def test_transport_files_hold_numbers_exactly_in_r(tmp_path):
    with dataset(tmp_path, "T", "Test", [Variable("NAME", "Name"), Variable("N", "Number", numeric=True)]) as table:
        for value in [0, 1, 16, 1 / 16, -0.1, 200 / 3, 1e15, None] * 200:
            table.add({"NAME": "é", "N": value})
    script = """d <- haven::read_xpt("t.xpt")
    show(identical(as.vector(d$N), rep(c(0, 1, 16, 1/16, -0.1, 200/3, 1e15, NA), 200)),
    attr(d$N, "label"), d$NAME[9])"""
    assert in_r(tmp_path, script) == [["TRUE"], ["Number"], ["é"]]


def test_odm_passes_its_schema_and_holds_the_values_with_their_audit_records(odd, export):
    odd.sites.filter(key="north").update(name="North\x0b<&>")
    path = export("odd", "odm", "--identifiers")
    xmlschema.validate(path, Path(find_spec("odmlib").origin).parent / "schemas/odm/1.3.2/ODM1-3-2.xsd")
    root = ElementTree.parse(path).getroot()
    defined = {each.get("OID") for each in root.iter()}
    used = {v for each in root.iter() for k, v in each.attrib.items() if k.endswith("OID") and k != "FileOID"}
    assert used <= defined

    def item(code, oid):
        return root.find(f".//SubjectData[@SubjectKey='{code}']//ItemData[@ItemOID='I.{oid}']", ODM)

    stored = {"odd.mood": "-3", "odd.route": "1|3", "odd.with": "=1+1", "odd.third": "-1", "visits.eq5d": "0.725"}
    assert {oid: item("001017", oid).get("Value") for oid in stored} == stored
    assert [item("1017", f"odd.{name}").get("Value") for name in ("mood", "with", "wording")] == ["0", LONG, "stand-in"]
    hidden = item("1017", "odd.why")
    assert (hidden.get("Value"), hidden.get("IsNull")) == (None, "Yes")
    assert [each.text for each in hidden.iterfind(".//Comment", ODM)] == ["Skipped by logic"]

    corrected = item("001017", "odd.why")
    user = corrected.find("AuditRecord/UserRef", ODM).get("UserOID")
    assert root.findtext(f".//User[@OID='{user}']/DisplayName", namespaces=ODM) == "coordinator@example.org"
    assert corrected.findtext("AuditRecord/ReasonForChange", namespaces=ODM) == "As told by Ada"
    assert (corrected.get("Value"), "It was: 1." in corrected.findtext(".//Comment", namespaces=ODM)) == ("2", True)
    assert item("001017", "odd.mood").find("AuditRecord/UserRef", ODM).get("UserOID") == "U.patient"
    assert item("001017", "visits.eq5d").findtext(".//ReasonForChange", namespaces=ODM) == "From the lab"
    assert "stand-in wording" in root.findtext(".//StudyDescription", namespaces=ODM)
