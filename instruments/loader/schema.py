"""The keys of a definition's file, format 1."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from instruments.dates_and_times import read_datetime_limit, read_time
from instruments.items import Format, ItemType, Required
from instruments.loader.cdisc import Category, CdiscSpec
from instruments.loader.highlights import HighlightSpec
from instruments.loader.patterns import matching
from instruments.marks import Source
from instruments.numbers import Exact, exact
from instruments.origins import Detail

LOINC_CODE = "[0-9]{1,7}-[0-9]"
ADDRESS = "[A-Za-z][A-Za-z0-9+.-]*:[!-{}~]{1,1000}"  # absolute, with no space, and no bar, which comes before a version
FHIR_CODE = r"\S+( \S+)*"
FHIR_VERSION = "[ -{}~]{1,100}"


def _number(text: object) -> Exact:
    if (number := exact(text)) is None:
        raise ValueError("should be a number")
    return number


def _limit(text: object) -> Exact | str:
    if isinstance(text, str) and (limit := read_datetime_limit(text.strip()) or read_time(text.strip())):
        return limit
    if isinstance(text, str) and re.fullmatch("[0-9]{1,6}:[0-5][0-9]", text.strip()):  # a duration, such as 90:00
        return text.strip()
    if (number := exact(text)) is None:
        raise ValueError("should be a number, a date (2027-03-25, today or today - 90) or a time (14:30)")
    return number


def _one_mark(mark: dict[Source, str]) -> dict[Source, str]:
    if len(mark) != 1:
        raise ValueError("should be one of paper, practice or ours, with its rule")
    return mark


def _language(code: str) -> str:
    if not re.fullmatch("[a-z]{2,3}", code):
        raise ValueError("a language is its two- or three-letter code, such as en or es")
    return code


def _key(text: str) -> str:
    if not (0 < len(text) <= 100 and text.isascii() and text.replace("_", "a").replace("-", "a").isalnum()):
        raise ValueError("should be up to 100 letters, digits, hyphens or underscores")
    return text


def _loinc(code: str) -> str:
    if not re.fullmatch(LOINC_CODE, code):
        raise ValueError("should be a LOINC code, such as 44249-1")
    return code


def _required(value: Any) -> Any:
    if value == "false":  # for one member of a required group
        return None
    if value not in ("prompt", "must"):
        raise ValueError("should be prompt (the patient is asked again) or must (they cannot go on without it)")
    return value


def _label_alone(value: Any) -> Any:
    return {"label": value} if isinstance(value, str) else value


def _alone_or_listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Number = Annotated[Exact, PlainValidator(_number)]
Limit = Annotated[Exact | str, PlainValidator(_limit)]
Value = Annotated[Exact | None, PlainValidator(lambda text: None if text == "blank" else _number(text))]
Text = Annotated[str, Field(min_length=1)]
Id = Annotated[str, Field(min_length=1, max_length=255)]
Key = Annotated[str, AfterValidator(_key)]
Loinc = Annotated[str, AfterValidator(_loinc)]
Address = Annotated[str, matching(ADDRESS, "should be an absolute address, such as http://loinc.org")]
Marks = list[Annotated[dict[Source, Text], AfterValidator(_one_mark)]]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, allow_inf_nan=False, defer_build=True)


class CodingSpec(Spec):
    system: Address
    code: Annotated[str, matching(FHIR_CODE, "should be a code, with only single spaces in it")]
    display: str = ""


class CanonicalSpec(Spec):
    url: Address = ""
    version: Annotated[str, matching(FHIR_VERSION, "should be up to 100 ASCII characters, with no |")] = ""


class OptionSpec(Spec):
    label: Text
    value: Value = None
    does_not_apply: bool = False
    system: Address = ""
    exclusive: bool = False
    please_say: bool = False


Options = Annotated[dict[Id, Annotated[OptionSpec, BeforeValidator(_label_alone)]], Field(min_length=1)]


class InPlaceSpec(Spec):
    of: Id
    option: Id


class EntrySpec(Spec):
    """An item; or, with `items`, a group whose other keys its members inherit."""

    id: Id | None = None
    type: ItemType | None = None
    text: str = ""
    label: str = ""
    hint: str = ""
    heading: str = ""
    show_if: Text | None = None
    answers: Text | None = None
    options: Options | None = None
    min: Limit | None = None
    max: Limit | None = None
    min_label: str = ""
    max_label: str = ""
    whole: bool = False
    soft_limits: bool = False
    unit: str = ""
    unit_coding: CodingSpec | None = None
    identifying: bool = False
    required: Annotated[Required | None, PlainValidator(_required)] = None
    prefer_not_to_say: bool = False
    searchable: bool = False
    format: Format | None = None
    in_place: InPlaceSpec | None = None
    image: str = ""
    image_description: str = ""
    loinc: Loinc = ""
    cdisc: CdiscSpec | None = None
    codings: list[CodingSpec] = []
    marks: Marks = []
    items: Annotated[list["EntrySpec"], Field(min_length=1)] | None = None


class PartSpec(Spec):
    title: Text
    introduction: str = ""
    reminder: str = ""
    together: bool = False
    baseline: bool = False
    items: Annotated[list[EntrySpec], Field(min_length=1)]


class BandSpec(Spec):
    label: Text
    at_least: Number | None = None
    over: Number | None = None
    at_most: Number | None = None
    under: Number | None = None


class ReferenceSpec(Spec):
    mean: float | None = None
    sd: Annotated[float, Field(gt=0)] | None = None
    alpha: Annotated[float, Field(ge=0, le=1)] | None = None
    n: Annotated[int, Field(gt=0)] | None = None
    bands: dict[str, int] = {}
    note: str = ""


class FixedSpec(Spec):
    when: Text
    value: Number


Terms = Annotated[list[Id], Field(min_length=1)]


class ScoreSpec(Spec):
    title: Text
    sum: Terms | None = None
    mean: Terms | None = None
    percent_of_range: Terms | None = None
    formula: Text | None = None
    text: bool = False
    show_if: Text | None = None
    min_answered: Annotated[int, Field(gt=0)] | None = None
    times: Number = 1
    values: dict[str, Value] = {}
    item_values: dict[str, dict[str, Value]] = {}
    reverse: list[str] = []
    fixed: list[FixedSpec] = []
    min: Number | None = None
    max: Number | None = None
    better: Literal["higher", "lower"] | None = None
    headline: bool = False
    supplementary: bool = False
    decimals: Annotated[int, Field(ge=0, le=10)] = 1
    average: Literal["mean", "median"] = "mean"
    bands: dict[Key, BandSpec] = {}
    reference: ReferenceSpec | None = None
    threshold: Text | None = None
    threshold_note: str = ""
    loinc: Loinc = ""
    cdisc: CdiscSpec | None = None
    codings: list[CodingSpec] = []
    note: str = ""
    marks: Marks = []


class AlertSpec(Spec):
    title: Text
    when: Text
    safety: bool = False


class CheckSpec(Spec):
    when: Text
    message: str = ""


class AttentionSpec(Spec):
    of: Annotated[list[Id], BeforeValidator(_alone_or_listed), Field(min_length=1)]
    at_least: Number | None = None
    over: Number | None = None
    at_most: Number | None = None
    under: Number | None = None
    band: Key | None = None
    answers: list[Id] = []
    change: Number | None = None
    into_worse_band: bool = False
    is_change: bool = False
    better: Literal["higher", "lower"] | None = None
    chart: bool = False
    marks: Marks = []


class RightsSpec(Spec):
    owner: str = ""
    contact: str = ""
    note: str = ""
    citation: str = ""


class OriginSpec(Spec):
    form: Key | None = None
    item: Id | None = None
    at: Id | None = None
    detail: Detail | None = None


class AttributeSpec(Spec):
    label: Text
    identifying: bool = False
    source: OriginSpec | None = Field(None, alias="from")


class InstrumentSpec(Spec):
    format: Literal["1"]
    key: Key
    title: Text
    short_title: str = ""
    patient_title: str = ""
    minutes: Annotated[int, Field(gt=0, le=10_000)] | None = None
    recall_days: Annotated[int, Field(gt=0, le=10_000)] | None = None
    wording: Literal["stand-in", "original"] = "original"
    language: Annotated[str, AfterValidator(_language)] = "en"
    loinc: Loinc = ""
    cdisc_category: Category = ""
    codings: list[CodingSpec] = []
    fhir: CanonicalSpec | None = None
    rights: RightsSpec | None = None
    note: str = ""
    marks: Marks = []
    introduction: str = ""
    follow_up_introduction: str = ""
    reminder: str = ""
    follow_up_reminder: str = ""
    declined_label: str = ""
    please_say_label: str = ""
    images: dict[Id, Text] = {}
    attributes: dict[Key, AttributeSpec] = {}
    parameters: dict[Id, Number] = {}
    answers: dict[str, Options] = {}
    items: list[EntrySpec] = []
    parts: dict[Key, PartSpec] = {}
    scores: dict[Id, ScoreSpec] = {}
    highlights: list[HighlightSpec] = []
    alerts: dict[Key, AlertSpec] = {}
    attention: list[AttentionSpec] = []
    checks: dict[Key, CheckSpec] = {}
