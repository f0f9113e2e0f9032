"""The fields in the metadata of REDCap's project XML, which is its own dialect of CDISC ODM."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from instruments.formats.conversion import ConversionError, Finding
from instruments.formats.pictures import decoded
from instruments.formats.redcap.fields import Field, Project

_REDCAP = "{https://projectredcap.org}"
_TYPES = {"textarea": "notes", "select": "dropdown"}
_ATTRIBUTES = {
    "section": "SectionHeader",
    "note": "FieldNote",
    "identifier": "Identifier",
    "branching": "BranchingLogic",
    "required": "RequiredField",
    "alignment": "CustomAlignment",
    "number": "QuestionNumber",
    "matrix": "MatrixGroupName",
    "ranking": "MatrixRanking",
    "annotation": "FieldAnnotation",
}


class _Builder(TreeBuilder):
    def doctype(self, *_declaration: object) -> None:
        # Entities are declared there, and can expand a small file without bound.
        raise ConversionError("It has a DOCTYPE, which REDCap's project XML never has.")


def read_project_xml(content: bytes) -> Project:
    try:
        parser = XMLParser(target=_Builder())
        parser.feed(content.lstrip())
        root = parser.close()
    except ConversionError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise ConversionError(f"It is not well-formed XML: {error}.") from None
    metadata = root.find("{*}Study/{*}MetaDataVersion")
    if metadata is None or not any(_own(each, "FieldType") for each in metadata.findall("{*}ItemDef")):
        raise ConversionError("It is XML, but not a REDCap project with its metadata.")
    project = Project([], record_id=_own(metadata, "RecordIdField"))
    by_oid = {(each.tag.rpartition("}")[2], each.get("OID", "")): each for each in metadata}
    for form in metadata.findall("{*}FormDef"):
        name = _own(form, "FormName") or form.get("OID", "").removeprefix("Form.")
        project.titles[name] = form.get("Name", "")
        # A checkbox field has an item for each box.
        fields = {each.name: each for each in (_field(item, name, by_oid) for item in _items(form, by_oid))}
        project.fields += [each for each in fields.values() if each.name != f"{name}_complete"]
    for item in metadata.findall("{*}ItemDef"):
        if attached := item.findtext(f"{_REDCAP}Attachment"):
            project.attachments[_own(item, "Variable") or item.get("OID", "")] = decoded(attached)
    project.findings.append(Finding("", "", "Only the forms were read: not records, events or survey settings."))
    return project


def _own(element: Element, name: str) -> str:
    return element.get(_REDCAP + name, "").strip()


def _items(form: Element, by_oid: Mapping[tuple[str, str], Element]) -> Iterator[Element]:
    try:
        for group in form.findall("{*}ItemGroupRef"):
            for item in by_oid["ItemGroupDef", group.get("ItemGroupOID", "")].findall("{*}ItemRef"):
                yield by_oid["ItemDef", item.get("ItemOID", "")]
    except KeyError as error:
        raise ConversionError("It refers to the {} {!r}, but does not hold it.".format(*error.args[0])) from None


def _field(item: Element, form: str, by_oid: Mapping[tuple[str, str], Element]) -> Field:
    kind = _own(item, "FieldType")
    limits = {each.get("Comparator"): each.findtext("{*}CheckValue", "") for each in item.findall("{*}RangeCheck")}
    choices = _own(item, "Calculation") or _own(item, "SliderLabels")
    if (reference := item.find("{*}CodeListRef")) is not None:
        codes = by_oid.get(("CodeList", reference.get("CodeListOID", "")), Element("CodeList"))
        listed = (f"{each.get('CodedValue')}, {_words(each, 'Decode')}" for each in codes.findall("{*}CodeListItem"))
        choices = _own(codes, "CheckboxChoices") or " | ".join(each.replace("|", "&#124;") for each in listed)
    return Field(
        name=_own(item, "Variable") or item.get("OID", ""),
        form=form,
        type=_TYPES.get(kind, kind),
        label=_words(item, "Question"),
        choices=choices,
        validation=_own(item, "TextValidationType"),
        min=limits.get("GE", ""),
        max=limits.get("LE", ""),
        **{key: _own(item, name) for key, name in _ATTRIBUTES.items()},
    )


def _words(parent: Element, name: str) -> str:
    texts = (parent.findtext(f"{{*}}{name}/{{*}}{kind}") for kind in ("FormattedTranslatedText", "TranslatedText"))
    return next(filter(None, texts), "").strip()
