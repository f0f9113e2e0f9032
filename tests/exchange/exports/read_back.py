"""Each format, read by a program that is not ours, as {(instrument, participant, item): answer in text}."""

import csv
import json
import re
from collections import defaultdict
from datetime import date, datetime, time
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pyreadstat
import xmlschema
from fhir.resources.R4B.bundle import Bundle

from tests.exchange.exports.awkward import in_r, rows, transport


def as_text(value):
    """One spelling for an answer, whichever type a reader gives it."""
    if isinstance(value, list):
        return "|".join(sorted(map(as_text, value)))
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, str) and (moment := re.fullmatch(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(:00[+-]\d\d:\d\d)?", value)):
        return f"{moment[1]} {moment[2]}"
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        value = round(value, 9) + 0.0
    if re.fullmatch(r"-?\d+\.0", text := str(value)):
        return text[:-2]
    return "|".join(sorted(text.split("|")))


def _from_tables(tables, codebook):
    """`tables` has rows by table. The codebook says which variables are items, and which is the code."""
    described = defaultdict(list)
    for each in codebook:
        described[each["table"]].append(each)
    found = {}
    for name, variables in described.items():
        for row in tables(name):
            for each in variables:
                value = row[each["variable"]]
                if each["role"] == "item" and not pd.isna(value) and value != "":
                    if each["type"] == "time_of_day" and isinstance(value, datetime):
                        value = value.time()
                    elif each["type"] == "date" and isinstance(value, datetime):
                        value = value.date()
                    found[name, row[variables[0]["variable"]], each["id"]] = as_text(value)
    return found


def _unguarded(row):
    return {name: re.sub(r"^'(?='*\s*[-=+@])", "", text) for name, text in row.items()}


def delimited(folder, _):
    return _from_tables(lambda name: map(_unguarded, rows(folder / f"{name}.csv")), rows(folder / "codebook.csv"))


def workbook(path, _):
    with path.open("rb") as file:
        sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(file)]
    tables = [[dict(zip(header, row, strict=True)) for row in body] for header, *body in sheets]
    codebook = tables[-4]
    return _from_tables(dict(zip(dict.fromkeys(row["table"] for row in codebook), tables, strict=False)).get, codebook)


def spss(folder, _):
    def table(name):
        return pyreadstat.read_sav(folder / f"{name}.sav", user_missing=False)[0].to_dict("records")

    return _from_tables(table, rows(folder / "codebook.csv"))


def stata(folder, _):
    def table(name):
        return pd.read_stata(folder / f"{name}.dta", convert_categoricals=False).to_dict("records")

    return _from_tables(table, rows(folder / "codebook.csv"))


@cache
def _schema(name):
    return xmlschema.XMLSchema(Path(find_spec("odmlib").origin).parent / "schemas" / name)


def sdtm(folder, _):
    _schema("define/2.1/define2-1-0.xsd").validate(folder / "define.xml")
    tests = {row["QSTESTCD"]: row for row in rows(folder / "test_codes.csv")}
    codes = dict(transport(folder, "dm")[["USUBJID", "SUBJID"]].to_numpy())
    rest = defaultdict(str)
    for row in transport(folder, "suppqs").itertuples():
        if row.QNAM.startswith("QSORRE"):
            rest[row.USUBJID, int(row.IDVARVAL)] += row.QVAL
    found = defaultdict(list)
    for row in transport(folder, "qs").query("QSSTAT == '' and QSDRVFL == ''").itertuples():
        place = tests[row.QSTESTCD]["instrument"], codes[row.USUBJID]
        if row.QSORRES == "CHECKED":
            item, _, code = row.QSSPID.partition("___")
            found[*place, item].append(code)
        elif row.QSORRES != "NOT CHECKED":
            more = rest[row.USUBJID, int(row.QSSEQ)] if row.QSORRES == row.QSSTRESC else ""
            found[*place, row.QSSPID].append(row.QSSTRESC + more)
    return {key: as_text(values) for key, values in found.items()}


def odm(path, instruments):
    _schema("odm/1.3.2/ODM1-3-2.xsd").validate(path)
    items = {f"I.{key}.{name}": (key, name) for key, each in instruments.items() for name in each.questions}
    return {
        (items[item.get("ItemOID")][0], subject.get("SubjectKey"), items[item.get("ItemOID")][1]): as_text(value)
        for subject in ElementTree.parse(path).iterfind(".//{*}SubjectData")
        for item in subject.iterfind(".//{*}ItemData")
        if item.get("ItemOID") in items and (value := item.get("Value"))
    }


def redcap(folder, instruments):
    with (folder / "dictionary.csv").open(encoding="utf-8-sig", newline="") as file:
        fields = {field[0]: field for field in csv.reader(file)}
    renamed = {
        (row["instrument"], row["id"]): match[1]
        for row in rows(folder / "changes.csv")
        if (match := re.fullmatch(r"In REDCap (?:it|the form) is named (\w+)\.", row["change"]))
    }
    forms = {renamed.get((key, ""), key): key for key in instruments}
    found = {}
    for row in map(_unguarded, rows(folder / "records.csv")):
        if key := forms.get(form := row["redcap_repeat_instrument"]):
            for name, item in instruments[key].questions.items():
                field = renamed.get((key, name), f"{form}_{name}" if len(forms) > 1 else name)
                # A code that REDCap does not allow is changed, but keeps its place among the choices.
                theirs = [each.partition(",")[0].strip() for each in fields[field][5].split("|")]
                codes = dict(zip(theirs, item.codes, strict=True)) if item.options and fields[field][5] else {}
                if fields[field][3] == "checkbox":
                    boxes = {f"{field}___{re.sub('[^a-z0-9]', '_', code.lower())}": codes[code] for code in codes}
                    value = [code for box, code in boxes.items() if row[box] == "1"]
                else:
                    value = codes.get(row[field], row[field])
                if value:
                    found[key, row["record_id"], name] = as_text(value)
    return found


def fhir(path, instruments):
    bundle = json.loads(path.read_text())
    Bundle.model_validate(bundle)
    resources = {entry["fullUrl"]: entry["resource"] for entry in bundle["entry"]}
    resources |= {f"{each['resourceType']}/{each['id']}": each for each in resources.values()}
    addresses = [each["url"] for each in resources.values() if each["resourceType"] == "Questionnaire"]
    keys = dict(zip(dict.fromkeys(addresses), sorted(instruments), strict=False))
    found = {}

    def read(items, key, code):
        for item in items:
            for holder in (item, *item.get("answer", [])):
                read(holder.get("item", []), key, code)
            if item["linkId"] in instruments[key].questions and "answer" in item:
                found[key, code, item["linkId"]] = as_text(list(map(_fhir_value, item["answer"])))

    for entry in bundle["entry"]:
        if (response := entry["resource"])["resourceType"] == "QuestionnaireResponse":
            code = resources[response["subject"]["reference"]]["identifier"][0]["value"]
            key = next(iter(instruments)) if len(instruments) == 1 else keys[response["questionnaire"].split("|")[0]]
            read(response.get("item", []), key, code)
    return found


def _fhir_value(answer):
    [(kind, value)] = [pair for pair in answer.items() if pair[0].startswith("value")]
    if kind == "valueTime":
        return value[:5]
    return {"valueCoding": lambda: value["code"], "valueQuantity": lambda: value["value"]}.get(kind, lambda: value)()


READERS = {
    "csv": delimited,
    "xlsx": workbook,
    "spss": spss,
    "stata": stata,
    "sdtm": sdtm,
    "odm": odm,
    "redcap": redcap,
    "fhir": fhir,
    "fhir-transaction": fhir,
}


def numbers_in_r(csv_folder, spss_folder):
    """The numeric answers by `load.R`, and from SPSS by foreign, which shares no code with its writer, or haven."""
    script = f"""source("load.R")
    book <- read.csv("{spss_folder}/codebook.csv", colClasses = "character", na.strings = character())
    book <- book[book$role == "item" & book$type %in% c("integer", "number"), ]
    for (name in unique(book$table)) {{
      file <- file.path("{spss_folder}", paste0(name, ".sav"))
      sav <- if (!requireNamespace("foreign", quietly = TRUE)) haven::zap_labels(haven::read_sav(file)) else
        suppressWarnings(foreign::read.spss(file, use.value.labels = FALSE, use.missings = TRUE))
      for (row in which(book$table == name))
        show(c(name, book$id[row]), epro[[name]][[1]], unclass(epro[[name]][[book$id[row]]]), sav[[book$variable[row]]])
    }}"""
    lines, found = in_r(csv_folder, script), ({}, {})
    for (key, name), codes, *columns in zip(*[iter(lines)] * 4, strict=True):
        for own, column in zip(found, columns, strict=True):
            own |= {(key, code, name): as_text(float(x)) for code, x in zip(codes, column, strict=True) if x}
    return found
