"""Define-XML 2.1: what each data set, variable and test holds."""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from django.utils import timezone

from epro.exchange.exports.columns import as_text
from epro.exchange.exports.odm.markup import add, markup
from epro.exchange.exports.sdtm.codes import CDISC, Test
from epro.exchange.exports.sdtm.terms import AGE_UNITS, RACES, SEXES, TERMINOLOGY
from epro.exchange.exports.sdtm.transport import Dataset, Variable
from epro.studies.models import Study


class _Layout(NamedTuple):
    title: str
    kind: str
    structure: str
    keys: tuple[str, ...]


_QUALIFIERS = (
    "RELATIONSHIP",
    "One record per supplemental qualifier per related parent domain record",
    ("STUDYID", "RDOMAIN", "USUBJID", "IDVAR", "IDVARVAL", "QNAM"),
)
LAYOUTS = {
    "DM": _Layout("Demographics", "SPECIAL PURPOSE", "One record per subject", ("STUDYID", "USUBJID")),
    "QS": _Layout(
        "Questionnaires",
        "FINDINGS",
        "One record per question per response per subject",
        ("STUDYID", "USUBJID", "QSCAT", "QSTESTCD", "VISITNUM", "QSDTC", "QSGRPID"),
    ),
    "SUPPDM": _Layout("Supplemental Qualifiers for DM", *_QUALIFIERS),
    "SUPPQS": _Layout("Supplemental Qualifiers for QS", *_QUALIFIERS),
}
_REQUIRED = {
    *("STUDYID", "DOMAIN", "USUBJID", "SUBJID", "SITEID", "SEX", "COUNTRY", "QSSEQ", "QSTESTCD", "QSTEST", "QSCAT"),
    *("RDOMAIN", "QNAM", "QLABEL", "QVAL", "QORIG"),
}
_COLLECTED = {
    **dict.fromkeys(("QSORRES", "QSORRESU", "QSDTC"), "Subject"),
    **dict.fromkeys(("SUBJID", "RFSTDTC", "RFICDTC", "RFPENDTC", "DTHDTC", "BRTHDTC"), "Investigator"),
    **dict.fromkeys(("AGE", "SEX", "RACE", "COUNTRY"), "Investigator"),
}
_METHODS = {
    "USUBJID": "STUDYID, a hyphen and SUBJID.",
    "DTHFL": "Y if the participant's status is that they died.",
    "QSSEQ": "The subject's records, numbered from 1.",
    "QSSTRESC": "The code of the option chosen, or else the answer or score as text.",
    "QSSTRESN": 'QSSTRESC, where it is a number. Empty for "does not apply".',
    "QSDY": "Days from RFSTDTC to QSDTC, plus 1 unless QSDTC is the earlier.",
}
_AGE_FROM_BIRTH = "Completed years from the date of birth to RFSTDTC."
_YES = ("No Yes Response", "C66742", {"Y": "C49488"})
_TERMS = {
    "SEX": ("Sex", "C66731", SEXES),
    "RACE": ("Race", "C74457", RACES),
    "AGEU": ("Age Unit", "C66781", AGE_UNITS),
    "QSSTAT": ("Not Done", "C66789", {"NOT DONE": "C49484"}),
    "DTHFL": _YES,
    "QSDRVFL": _YES,
    "QSLOBXFL": _YES,
}
_WHOLE = ("QSSEQ", "QSDY")
_FLOAT = {"DataType": "float", "Length": "17", "SignificantDigits": "15"}
# The schema's order of what a MetaDataVersion holds.
_ORDER = (
    *("def:Standards", "def:ValueListDef", "def:WhereClauseDef", "ItemGroupDef", "ItemDef", "CodeList", "MethodDef"),
    "def:CommentDef",
)
_NO_DATA = {"def:HasNoData": "Yes", "def:CommentOID": "COM.EMPTY"}


def write_define(
    path: Path,
    study: Study,
    datasets: Mapping[str, Dataset],
    tests: Iterable[Test],
    *,
    notes: Iterable[str],
    age_from_birth: bool,
) -> None:
    root = Element(
        "ODM",
        {
            "xmlns": "http://www.cdisc.org/ns/odm/v1.3",
            "xmlns:def": "http://www.cdisc.org/ns/def/v2.1",
            "xmlns:xlink": "http://www.w3.org/1999/xlink",
            "ODMVersion": "1.3.2",
            "FileType": "Snapshot",
            "FileOID": str(uuid.uuid4()),
            "CreationDateTime": as_text(timezone.now()),
            "SourceSystem": "epro",
            "def:Context": "Other",
        },
    )
    whole = add(root, "Study", OID=study.key)
    about = add(whole, "GlobalVariables")
    add(about, "StudyName", study.name)
    add(about, "StudyDescription", " ".join(notes))
    add(about, "ProtocolName", study.key)
    metadata = _Metadata(list(tests), _METHODS | ({"AGE": _AGE_FROM_BIRTH} if age_from_birth else {}))
    for name in LAYOUTS:
        metadata.add_dataset(name, datasets[name])
    version = add(whole, "MetaDataVersion", OID="MDV.1", Name=f"{study.key} in SDTM", **{"def:DefineVersion": "2.1.0"})
    version.extend(sorted(metadata.holder, key=lambda each: _ORDER.index(each.tag)))
    path.write_text('<?xml version="1.0" encoding="UTF-8"?>\n' + markup(root), encoding="utf-8")


class _Metadata:
    """Gathers the definitions in `holder`, each when something first refers to it."""

    def __init__(self, tests: Sequence[Test], methods: Mapping[str, str]) -> None:
        self.holder, self._methods = Element("MetaDataVersion"), methods
        self._tests: dict[str, list[Test]] = {}
        for test in tests:
            self._tests.setdefault(test.code, []).append(test)
        self._defined: set[str] = set()
        standards = add(self.holder, "def:Standards")
        add(standards, "def:Standard", OID="STD.IG", Name="SDTMIG", Type="IG", Version="3.4", Status="Final")
        terms = {"Name": "CDISC/NCI", "Type": "CT", "PublishingSet": "SDTM", "Version": TERMINOLOGY, "Status": "Final"}
        add(standards, "def:Standard", OID="STD.CT", **terms)

    def add_dataset(self, name: str, rows: Dataset) -> None:
        layout, widths, filled = LAYOUTS[name], rows.widths(), rows.filled()
        group = add(self.holder, "ItemGroupDef", OID=f"IG.{name}", Name=name, SASDatasetName=name, Domain=name[-2:])
        group.attrib |= {"Repeating": "No" if name == "DM" else "Yes", "IsReferenceData": "No", "Purpose": "Tabulation"}
        group.attrib |= {"def:Structure": layout.structure, "def:StandardOID": "STD.IG"}
        group.attrib |= {"def:ArchiveLocationID": f"LF.{name}"} | ({} if filled else self._no_data())
        _describe(group, layout.title)
        for number, variable in enumerate(rows.variables, 1):
            mandatory = "Yes" if variable.name in _REQUIRED else "No"
            oid, empty = f"IT.{name}.{variable.name}", variable.name not in filled
            reference = add(group, "ItemRef", ItemOID=oid, OrderNumber=str(number), Mandatory=mandatory)
            if variable.name in layout.keys:
                reference.set("KeySequence", str(layout.keys.index(variable.name) + 1))
            if variable.name in self._methods:
                reference.set("MethodOID", self._method(variable.name))
            item = self._variable(oid, variable, widths[variable.name])
            if empty:
                reference.set("def:HasNoData", "Yes")
                item.set("def:CommentOID", self._no_data()["def:CommentOID"])
            if variable.name == "QSSTRESC":
                self._results(item, widths[variable.name])
            elif variable.name == "QVAL":
                self._qualifiers(item, name, rows)
        add(group, "def:Class", Name=layout.kind)
        file = f"{name.lower()}.xpt"
        add(add(group, "def:leaf", ID=f"LF.{name}", **{"xlink:href": file}), "def:title", file)

    def _variable(self, oid: str, variable: Variable, width: int) -> Element:
        name = variable.name
        if variable.numeric:
            size = {"DataType": "integer", "Length": "8"} if name in _WHOLE else _FLOAT
        else:
            size = {"DataType": "date"} if name.endswith("DTC") else {"DataType": "text", "Length": str(width)}
        item = add(self.holder, "ItemDef", OID=oid, Name=name, SASFieldName=name, **size)
        _describe(item, variable.label)
        if terms := self._terms(name):
            add(item, "CodeListRef", CodeListOID=terms)
        if name in self._methods:
            add(item, "def:Origin", Type="Derived", Source="Sponsor")
        elif name in _COLLECTED:
            add(item, "def:Origin", Type="Collected", Source=_COLLECTED[name])
        elif name != "QVAL":
            add(item, "def:Origin", Type="Assigned", Source="Sponsor")
        return item

    def _terms(self, variable: str) -> str:
        """Defines the variable's code list, if it has one, and returns its identifier."""
        if variable == "COUNTRY":
            listed = add(self.holder, "CodeList", OID="CL.COUNTRY", Name="Country", DataType="text")
            add(listed, "ExternalCodeList", Dictionary="ISO 3166-1 Alpha-3", Version="2020")
            return "CL.COUNTRY"
        if variable == "QSTESTCD" and self._tests:
            listed = self._own_list("CL.QSTESTCD", "Question Short Name")
            for code, (test, *_) in self._tests.items():
                _concept(_decoded(listed, code, test.name), test.concept if test.source == CDISC else "")
            return "CL.QSTESTCD"
        if variable not in _TERMS:
            return ""
        name, concept, terms = _TERMS[variable]
        if self._is_new(oid := f"CL.{concept}"):
            listed = add(self.holder, "CodeList", OID=oid, Name=name, DataType="text", **{"def:StandardOID": "STD.CT"})
            for term, code in terms.items():
                extended = {} if code else {"def:ExtendedValue": "Yes"}
                _concept(add(listed, "EnumeratedItem", CodedValue=term, **extended), code)
            _concept(listed, concept)
        return oid

    def _results(self, item: Element, width: int) -> None:
        """Says of each test what was asked, and what its codes stand for."""
        values = self._value_list(item) if self._tests else item
        for code, tests in self._tests.items():
            column = tests[-1].column
            own = self._value(values, "QS", "QSTESTCD", code, width, column.text or column.label, "QSSTRESC")
            if labels := {str(value): label for test in tests for value, label in test.column.values.items()}:
                listed = self._own_list(f"CL.QS.{code}", f"Results of {code}")
                for value, label in labels.items():
                    _decoded(listed, value, label)
                add(own, "CodeListRef", CodeListOID=f"CL.QS.{code}")

    def _qualifiers(self, item: Element, dataset: str, rows: Dataset) -> None:
        found = rows.distinct("QNAM", "QLABEL", "QORIG")
        values = self._value_list(item) if found else item
        for name, label, origin in found:
            own = self._value(values, dataset, "QNAM", name, rows.widths()["QVAL"], label, "QVAL")
            collector = "Subject" if dataset == "SUPPQS" else "Investigator"
            add(own, "def:Origin", Type=origin, Source=collector if origin == "Collected" else "Sponsor")

    def _value_list(self, item: Element) -> Element:
        oid = item.attrib["OID"].replace("IT.", "VL.", 1)
        add(item, "def:ValueListRef", ValueListOID=oid)
        return add(self.holder, "def:ValueListDef", OID=oid)

    def _value(self, values: Element, dataset: str, key: str, value: str, width: int, text: str, name: str) -> Element:
        """Defines what the variable `name` holds in the records whose `key` is `value`."""
        oid, where = f"IT.{dataset}.{name}.{value}", f"WC.{dataset}.{value}"
        reference = add(values, "ItemRef", ItemOID=oid, OrderNumber=str(len(values) + 1), Mandatory="No")
        add(reference, "def:WhereClauseRef", WhereClauseOID=where)
        clause = add(self.holder, "def:WhereClauseDef", OID=where)
        check = add(clause, "RangeCheck", Comparator="EQ", SoftHard="Soft", **{"def:ItemOID": f"IT.{dataset}.{key}"})
        add(check, "CheckValue", value)
        item = add(self.holder, "ItemDef", OID=oid, Name=value, SASFieldName=name, DataType="text", Length=str(width))
        _describe(item, text)
        return item

    def _own_list(self, oid: str, name: str) -> Element:
        return add(self.holder, "CodeList", OID=oid, Name=name, DataType="text", **{"def:IsNonStandard": "Yes"})

    def _method(self, variable: str) -> str:
        if self._is_new(oid := f"MT.{variable}"):
            method = add(self.holder, "MethodDef", OID=oid, Name=f"Derivation of {variable}", Type="Computation")
            _describe(method, self._methods[variable])
        return oid

    def _no_data(self) -> dict[str, str]:
        if self._is_new(oid := _NO_DATA["def:CommentOID"]):
            text = "Empty: epro does not record it, this export leaves it out, or it applies to no subject."
            _describe(add(self.holder, "def:CommentDef", OID=oid), text)
        return _NO_DATA

    def _is_new(self, oid: str) -> bool:
        new = oid not in self._defined
        self._defined.add(oid)
        return new


def _describe(parent: Element, text: str) -> None:
    add(add(parent, "Description"), "TranslatedText", text)


def _decoded(listed: Element, code: str, label: str) -> Element:
    entry = add(listed, "CodeListItem", CodedValue=code)
    add(add(entry, "Decode"), "TranslatedText", label)
    return entry


def _concept(parent: Element, code: str) -> None:
    if code:
        add(parent, "Alias", Context="nci:ExtCodeID", Name=code)
