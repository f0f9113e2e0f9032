"""SDTM's demographics, test codes and Define-XML."""

from datetime import date
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

import pyreadstat
import pytest
import xmlschema
from django.core.management import call_command
from odmlib.define_loader import XMLDefineLoader
from odmlib.loader import ODMLoader

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.errors import Refused
from epro.exchange.exports.sdtm.mapping import BIRTH_DATE, set_mapping
from epro.exchange.exports.sdtm.numbering import measure_code
from epro.operations.locks import lock_study
from epro.responses.results.external_measures import record_external
from tests import cast
from tests.exchange.exports.awkward import rows, study_of, transport

SOURCE = "format: 1\nkey: {key}\ntitle: Some questions\n{more}\nitems:\n{items}"
PAIN = "  - {id: pain, label: Pain, text: Any pain?, options: {0: 'No', 1: 'Yes'}}\n"
SLEEP = "  - {id: sleep, label: Sleep, text: Slept?, options: {0: 'No', 1: 'Yes'}}\n"


def source(key="ask", items=PAIN, more=""):
    return SOURCE.format(key=key, items=items, more=more)


def attributes(*keys, **details):
    return [{"key": key, "label": key.capitalize(), **details} for key in keys]


def codes(folder):
    qs = transport(folder, "qs")
    return list(zip(qs.QSSPID, qs.QSTESTCD, strict=True))


@pytest.fixture
def mixed(db):
    study = study_of(source(), attributes=attributes("sex", "age", "race", "country", "gender"))
    for code, values in {
        "A": ("Female", "71", "white", "United Kingdom"),
        "B": ("m", "64.5", "Black or African American", "de"),
        "C": ("2", "60 to 69", "Maori", "NA"),
        "D": ("", "999", "", ""),
    }.items():
        given = {key: value for key, value in zip(("sex", "age", "race", "country"), values, strict=True) if value}
        born = {"birth_date": date(1950, 3, 2), "start_date": date(2026, 3, 1)}
        cast.make_participant(study, code, attributes=given | {"gender": "Male"}, **born)
    return study


def test_plain_values_become_terms_and_the_rest_are_said(mixed, tmp_path):
    warnings = StringIO()
    call_command("export", "ask", "--format", "sdtm", "-o", str(tmp_path), stdout=StringIO(), stderr=warnings)
    dm = transport(tmp_path, "dm").astype(object).fillna("")
    assert dm[["SEX", "AGE", "AGEU", "RACE", "COUNTRY", "ARMNRS"]].to_numpy().tolist() == [
        ["F", 71, "YEARS", "WHITE", "GBR", "NOT ASSIGNED"],
        ["M", 64.5, "YEARS", "BLACK OR AFRICAN AMERICAN", "DEU", "NOT ASSIGNED"],
        ["U", "", "", "", "", "NOT ASSIGNED"],
        ["U", "", "", "", "", "NOT ASSIGNED"],
    ]
    for said in (warnings.getvalue(), " ".join((tmp_path / "README.txt").read_text().split())):
        assert "SEX is U for 2 of 4: the attribute Sex has values with no term: “2” (1)." in said
        assert all(value in said for value in ("“60 to 69”", "“999”", "“Maori”", "“NA”"))


def field(page, label):
    [name] = [name for name, each in page.context["form"].fields.items() if str(each.label).startswith(label)]
    return name


def as_shown(page):
    return {each.name: each.value() for each in page.context["form"] if each.value() is not False}


def test_a_coordinator_maps_the_studys_own_values_and_an_analyst_sees_how(mixed, client, export):
    staff, address = cast.make_staff(mixed), "/studies/ask/export/sdtm/"
    client.force_login(staff.coordinator)
    page = client.get(address)
    chosen = {field(page, "“2”"): "F", field(page, "“Maori”"): "OTHER", field(page, "Country of North"): "NZL"}
    posted = as_shown(page) | chosen | {"AGE-source": BIRTH_DATE, field(page, "“m”"): ""}
    assert client.post(address, posted).status_code == 302
    dm = transport(export("ask", "sdtm"), "dm")
    assert (list(dm.SEX), list(dm.COUNTRY)) == (["F", "U", "F", "U"], ["GBR", "DEU", "", "NZL"])
    assert (list(dm.AGE), dm.RACE[2], set(dm.BRTHDTC)) == ([75] * 4, "OTHER", {""})
    assert Event.objects.filter(action="study.changed", actor=staff.coordinator.email).count() == 1
    assert "Someone else changed this" in client.post(address, posted).text

    client.post(address, as_shown(client.get(address)) | {"SEX-source": "gender"})
    assert list(transport(export("ask", "sdtm"), "dm").SEX) == ["M"] * 4
    client.force_login(staff.analyst)
    assert '<th scope="row">Maori</th><td>OTHER</td>' in client.get(address).text
    client.force_login(staff.coordinator)
    lock_study(actor=CONSOLE, study=mixed, reason="Analysis")
    assert "once the study is unlocked" in client.get(address).text


def test_what_identifies_is_mapped_only_with_identifiers(db, export, client):
    study = study_of(source(), attributes=[*attributes("race", identifying=True), *attributes("gender")])
    born = {"birth_date": date(1950, 3, 1), "start_date": date(2026, 3, 1)}
    for race in ("Asian", "Secret people"):
        cast.make_participant(study, attributes={"race": race, "gender": "Female"}, **born)
    hidden, shown = export("ask", "sdtm"), export("ask", "sdtm", "--identifiers")
    found = [
        transport(each, "dm").astype(object).fillna("").loc[0, ["RACE", "AGE", "SEX"]].tolist()
        for each in (hidden, shown)
    ]
    assert found == [["", "", "U"], ["ASIAN", 76, "U"]]
    assert not any(b"Secret" in each.read_bytes() for each in hidden.iterdir())
    client.force_login(cast.make_user("analyst", study, "analyst"))
    page = client.get("/studies/ask/export/sdtm/").text
    assert ("is identifying" in page, "Secret" in page) == (True, False)


@pytest.mark.parametrize("mapping", [{"SEX": {"source": "x"}}, {"SEX": {"terms": {"1": "X"}}}, {"sites": {"a": "UK"}}])
def test_a_mapping_to_what_is_not_there_is_refused(mixed, mapping):
    with pytest.raises(Refused):
        set_mapping(actor=CONSOLE, study=mixed, mapping=mapping)


def test_cdiscs_codes_and_order_unless_the_study_keeps_what_its_scripts_know(participant, export):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    folder = export("tsqm", "sdtm")
    assert [dict(codes(folder))[name] for name in ("q1", "q14", "convenience")] == ["TSQM0101", "TSQM0114", "XTSQS003"]
    assert list(transport(folder, "dm"))[-3:] == ["COUNTRY", "ARMNRS", "ACTARMUD"]
    assert list(transport(folder, "qs"))[-2:] == ["QSDY", "QSLOBXFL"]
    set_mapping(actor=CONSOLE, study=participant.study, mapping={"own_codes": True, "standard_order": True})
    folder = export("tsqm", "sdtm")
    assert (codes(folder)[0], set(transport(folder, "qs").QSCAT)) == (("q1", "XTSQ0001"), {"TSQM"})
    assert list(transport(folder, "dm"))[-4:] == ["ACTARM", "ARMNRS", "ACTARMUD", "COUNTRY"]
    assert "QSREASND QSLOBXFL QSDRVFL" in " ".join(transport(folder, "qs"))


def test_a_code_has_one_meaning_in_every_study(db, export):
    meanings = set()
    for key in ("tsqm9", "mtbq13", "mtbq", "tsqm_copy", "ask_a", "ask_b", "extra"):
        if key not in ("tsqm9", "mtbq13", "mtbq"):
            publish(actor=CONSOLE, source=source(key), name="some.yaml")
        study = study_of(key=key)
        values = {cast.make_participant(study).visits.get().pk: {"measure": 1}}
        record_external(actor=CONSOLE, study=study, labels={"measure": key}, values=values, reason="From the lab")
        meanings |= {(row["QSTESTCD"], key, row["id"]) for row in rows(export(key, "sdtm") / "test_codes.csv")}
    assert len({code for code, _, _ in meanings}) == len(meanings)
    assert {("XMTB0003", "mtbq", "q4"), ("XASK0001", "ask_a", "pain")} <= meanings
    assert len({measure_code(pk) for pk in range(1, 11_000)}) == 10_999
    assert {len(measure_code(pk)) for pk in range(1, 11_000)} == {8}


def test_a_question_keeps_its_code_until_its_meaning_changes(db, export):
    study = study_of(source())
    swapped = PAIN.replace("{0: 'No', 1: 'Yes'}", "{0: 'Yes', 1: 'No'}")
    versions = [PAIN, SLEEP + PAIN.replace("Any pain?", "Have you any pain?"), swapped, PAIN.replace("Pain", "Itch")]
    for items in versions:
        publish(actor=CONSOLE, source=source(items=items), name="ask.yaml")
        cast.complete(cast.make_participant(study), "ask", {"pain": 1})
    folder = export("ask", "sdtm")
    assert [code for name, code in codes(folder) if name == "pain"] == ["XASK0001", "XASK0001", "XASK0003", "XASK0004"]
    listed = {row["QSTESTCD"]: (row["label"], row["versions"]) for row in rows(folder / "test_codes.csv")}
    assert (listed["XASK0001"], listed["XASK0004"]) == (("Pain", "1|2"), ("Itch", "4"))
    later = study_of(key="ask", study_key="later")
    cast.complete(cast.make_participant(later), "ask", {"pain": 1})
    assert codes(export("later", "sdtm")) == [("pain", "XASK0004")]


def coded(item, code, name):
    return item.replace("{id:", f"{{cdisc: {{code: {code}, name: {name}}}, id:")


def test_a_definitions_code_reaches_earlier_answers_unless_it_means_something_else(db, export):
    publish(actor=CONSOLE, source=source("ask"), name="ask.yaml")
    items = coded(SLEEP, "ASK0101", "ASK01-Sleep") + coded(PAIN, "XASK0001", "ASK01-Ache")
    publish(actor=CONSOLE, source=source("other", items, "cdisc_category: OTHER"), name="other.yaml")
    gives = [{"instrument": "ask"}, {"instrument": "other"}]
    study = cast.make_study({"key": "ask", "timepoints": [{"key": "baseline", "name": "Baseline", "gives": gives}]})
    for key in ("ask", "other"):
        cast.complete(cast.make_participant(study), key, {"pain": 1})
    late = source("ask", coded(PAIN, "ASK0101", "ASK01-Pain"), "cdisc_category: ASK")
    publish(actor=CONSOLE, source=late, name="ask.yaml")
    folder = export("ask", "sdtm")
    assert codes(folder) == [("pain", "ASK0101"), ("sleep", "XOTH0001"), ("pain", "XOTH0002")]
    assert "means something else: 2." in " ".join((folder / "README.txt").read_text().split())


def test_qualifiers_and_arms_stay_apart_within_their_limits(db, export):
    secret = attributes("medication_code", identifying=True)
    arms = [{"key": f"a_very_long_name_for_arm_{n}", "name": f"Arm {n}"} for n in (1, 2)]
    study = study_of(source(), attributes=[*secret, *attributes("medication", "note", "note1")], arms=arms)
    values = {"medication_code": "X1", "medication": "Examplamide", "note": "é" * 150, "note1": "Another"}
    for arm in arms:
        cast.make_participant(study, attributes=values, arm=arm["key"])
    folders = [export("ask", "sdtm", *options) for options in ([], ["--identifiers"])]
    extras = [transport(folder, "suppdm") for folder in folders]
    meanings = {pair for each in extras for pair in zip(each.QNAM, each.QLABEL, strict=True)}
    assert len(meanings) == len(dict(meanings))
    assert max(map(len, dict(meanings))) <= 8
    assert "".join(extras[0].query("QLABEL == 'Note'").QVAL) == values["note"] * 2
    assert list(transport(folders[0], "dm").ARMCD) == ["a_very_long_name_1", "a_very_long_name_2"]
    assert set(transport(export("ask", "sdtm", "--no-arms"), "dm").ARMNRS) == {""}


@pytest.mark.parametrize("key", ["odd", "tsqm"])
def test_define_xml_passes_its_schema_and_describes_the_files(request, key, export):
    request.getfixturevalue({"odd": "odd", "tsqm": "participant"}[key])  # the second has no answers
    folder = export(key, "sdtm")
    xmlschema.validate(
        folder / "define.xml", Path(find_spec("odmlib").origin).parent / "schemas/define/2.1/define2-1-0.xsd"
    )
    loader = ODMLoader(XMLDefineLoader(model_package="define_2_1", ns_uri="http://www.cdisc.org/ns/def/v2.1"))
    loader.open_odm_document(str(folder / "define.xml"))
    version = loader.MetaDataVersion()
    items, lists = ({each.OID: each for each in kind} for kind in (version.ItemDef, version.CodeList))
    assert [group.Name for group in version.ItemGroupDef] == ["DM", "QS", "SUPPDM", "SUPPQS"]
    for group in version.ItemGroupDef:
        table, about = pyreadstat.read_xport(folder / group.leaf.href, encoding="utf-8")
        described = [items[each.ItemOID] for each in group.ItemRef]
        labels = [(each.Name, each.Description.TranslatedText[0]._content) for each in described]
        assert labels == list(about.column_names_to_labels.items())
        assert bool(group.HasNoData) == table.empty
        for item in described:
            assert item.DataType != "text" or int(item.Length) == about.variable_storage_width[item.Name]
            if item.CodeListRef and item.Name != "COUNTRY":
                listed = lists[item.CodeListRef.CodeListOID]
                assert set(table[item.Name]) - {""} <= {
                    e.CodedValue for e in [*listed.CodeListItem, *listed.EnumeratedItem]
                }
    code, first = {"odd": ("XODD0001", ("-3", "Très mal")), "tsqm": ("TSQM0101", ("1", "Extremely dissatisfied"))}[key]
    option = lists[items[f"IT.QS.QSSTRESC.{code}"].CodeListRef.CodeListOID].CodeListItem[0]
    assert (option.CodedValue, option.Decode.TranslatedText[0]._content) == first
    everything = list(ElementTree.parse(folder / "define.xml").iter())
    defined = [each.get("OID") for each in everything if each.get("OID")]
    used = {v for each in everything for k, v in each.attrib.items() if k.endswith("OID") and k != "FileOID"}
    assert len(defined) == len(used)
