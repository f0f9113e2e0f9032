"""The study's events, forms, items and code lists, and its users and sites."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from epro.exchange.exports.codebook import notes
from epro.exchange.exports.columns import Column
from epro.exchange.exports.odm.markup import (
    DIARIES_OID,
    ENROLMENT_OID,
    VERSION_OID,
    add,
    item_oid,
    translated,
    unit_oid,
)
from epro.exchange.exports.tables import Table
from epro.responses.extracts.reader import Reader
from instruments.cleaning import MAX_TEXT

_TYPES = {
    "text": "text",
    "integer": "integer",
    "number": "float",
    "date": "date",
    "time": "datetime",
    "time_of_day": "partialTime",
    "local_time": "partialDatetime",
}
_LENGTHS = {"text": {"Length": str(MAX_TEXT)}, "integer": {"Length": "16"}}
_AUDIT_NOTE = "Users are named, and reasons given, only in an export with identifiers."


def study_element(reader: Reader, tables: Sequence[Table]) -> Element:
    *forms, participants, visits = tables
    study = Element("Study", OID=reader.study.key)
    about = add(study, "GlobalVariables")
    add(about, "StudyName", reader.study.name)
    add(about, "StudyDescription", " ".join([*notes(reader), _AUDIT_NOTE]))
    add(about, "ProtocolName", reader.study.key)
    _units(study, forms)
    version = add(study, "MetaDataVersion", OID=VERSION_OID, Name="Every version of an instrument that was used")
    protocol = add(version, "Protocol")
    # Any form may be at any visit: the schedule may have changed since it was answered, and could reveal an arm.
    events = [
        (ENROLMENT_OID, "Enrolment", "No", "Common", [participants]),
        *((f"SE.{each.key}", each.name, "Yes", "Scheduled", [visits, *forms]) for each in reader.timepoints.values()),
        (DIARIES_OID, "Diaries", "No", "Common", forms),
    ]
    for number, (oid, name, repeating, kind, held) in enumerate(events, 1):
        add(protocol, "StudyEventRef", StudyEventOID=oid, OrderNumber=str(number), Mandatory="No")
        event = add(version, "StudyEventDef", OID=oid, Name=name, Repeating=repeating, Type=kind)
        for table in held:
            add(event, "FormRef", FormOID=f"F.{table.name}", Mandatory="No")
    for table in tables:
        form = add(version, "FormDef", OID=f"F.{table.name}", Name=table.title, Repeating="Yes" if table.form else "No")
        add(form, "ItemGroupRef", ItemGroupOID=f"IG.{table.name}", Mandatory="Yes")
    for table in tables:
        group = add(version, "ItemGroupDef", OID=f"IG.{table.name}", Name=table.name, Repeating="No")
        for number, column in enumerate(table.columns, 1):
            add(group, "ItemRef", ItemOID=item_oid(table, column), OrderNumber=str(number), Mandatory="No")
    columns = [
        (item_oid(table, column), column, _is_coded(table, column)) for table in tables for column in table.columns
    ]
    for oid, column, coded in columns:
        _item(version, oid, column, coded)
    for oid, column, coded in columns:
        if coded:
            _code_list(version, oid, column)
    return study


def admin_element(reader: Reader, users: Iterable[tuple[str, str]], since: str) -> Element:
    admin = Element("AdminData", StudyOID=reader.study.key)
    for oid, name in users:
        add(add(admin, "User", OID=oid), "DisplayName", name)
    for site in reader.sites.values():
        location = add(admin, "Location", OID=f"L.{site.key}", Name=site.name, LocationType="Site")
        add(
            location,
            "MetaDataVersionRef",
            StudyOID=reader.study.key,
            MetaDataVersionOID=VERSION_OID,
            EffectiveDate=since,
        )
    return admin


def _units(study: Element, forms: Sequence[Table]) -> None:
    if units := sorted({unit for table in forms for each in table.columns for unit in each.units.values() if unit}):
        basics = add(study, "BasicDefinitions")
        for unit in units:
            translated(add(basics, "MeasurementUnit", OID=unit_oid(unit), Name=unit), "Symbol", unit)


def _is_coded(table: Table, column: Column) -> bool:
    """Whether a column has a code list. Ticked boxes such as 1|3 are in none; each box has an item of its own."""
    versions = table.form.questions[column.source].values() if table.form and column.role == "item" else ()
    return bool(column.values) and all(item.options and item.type != "multiple" for item in versions)


def _code_list(version: Element, oid: str, column: Column) -> None:
    listed = add(version, "CodeList", OID=f"CL.{oid}", Name=column.name, DataType=_TYPES[column.kind])
    for code, label in column.values.items():
        option = add(listed, "CodeListItem", CodedValue=str(code))
        others = {language: each.values[code] for language, each in column.translations.items() if code in each.values}
        translated(option, "Decode", label, others)
        if weight := column.weights.get(code):
            add(option, "Alias", Context="weight", Name=weight)
        if column.never_applies(code):
            add(option, "Alias", Context="missing", Name="does not apply")
        else:
            for number in column.inapplicable.get(code, ()):
                add(option, "Alias", Context=f"missing in v{number}", Name="does not apply")


def _item(version: Element, oid: str, column: Column, coded: bool) -> None:
    item = add(version, "ItemDef", OID=oid, Name=column.name, DataType=_TYPES[column.kind])
    item.attrib |= _LENGTHS.get(column.kind, {})
    if column.role in ("score", "band"):
        item.set("Origin", "Derived")
    others = {language: each.text for language, each in column.translations.items()}
    translated(item, "Description", column.label, None if column.text else others)
    if column.text:
        translated(item, "Question", column.text, others)
    # A lone unit here is every value's default, so there is none if some version has no unit.
    for unit in dict.fromkeys(column.units.values()) if all(column.units.values()) else ():
        add(item, "MeasurementUnitRef", MeasurementUnitOID=unit_oid(unit))
    if coded:
        add(item, "CodeListRef", CodeListOID=f"CL.{oid}")
