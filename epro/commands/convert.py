"""Convert questionnaires between REDCap, FHIR and epro's own definitions. Writes a file for each questionnaire."""

import argparse
import io
import sys
from collections.abc import Iterable
from pathlib import Path

from epro.errors import Refused
from instruments import library
from instruments.formats import FORMATS, Conversion, ConversionError, Finding, grouped, read_definitions
from instruments.formats.names import key_for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "; ".join(each.title for each in FORMATS.values())
    add("file", metavar="FILE", help=f"{kinds}; or a built-in instrument's key. - reads standard input")
    add("--to", required=True, type=str.lower, choices=FORMATS, help="the format to write")
    add("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write; made if it is not there")
    add("--encoding", help="a dictionary's encoding, if it is not Unicode or Windows-1252")


def run(options: argparse.Namespace) -> None:
    conversion, target = _read(options.file, options.encoding), FORMATS[options.to]
    files = {
        options.output / f"{key_for(each.instrument.key)}{target.suffix}": target.write(each)
        for each in conversion.definitions
    }
    if options.output.exists() and not options.output.is_dir():
        raise Refused(f"{options.output} is a file. -o takes a folder.")
    if Path(options.file).resolve() in {path.resolve() for path in files}:
        raise Refused(f"{options.file} would be written over. Choose another folder.")
    options.output.mkdir(parents=True, exist_ok=True)
    for path, written in files.items():
        path.write_bytes(written.content)
    for path in files:
        print(f"Wrote {path}")
    print(f"Read {conversion.fields} fields, {conversion.skip_rules} skip rules and {conversion.formulas} formulas.")
    _list("Not read as it was", conversion.findings)
    _list("Not written as it was", [finding for written in files.values() for finding in written.findings])


def _read(file: str, encoding: str | None) -> Conversion:
    try:
        if file == "-":
            return read_definitions(sys.stdin.buffer, "Standard input", encoding=encoding)
        if file.lower() in (keys := library.keys()) and not Path(file).is_file():
            return read_definitions(io.BytesIO(library.source(file.lower()).encode()), file)
        if not Path(file).exists():
            raise Refused(f"{file!r} is neither a file nor one of the instruments: {', '.join(keys)}.")
        return read_definitions(file, encoding=encoding)
    except ConversionError as error:
        raise Refused(str(error)) from None


def _list(title: str, findings: Iterable[Finding]) -> None:
    for form, reasons in grouped(findings).items():
        lines = ["", f"{title}, in {form or 'the file'}:"]
        lines += [f"  {', '.join(fields)}: {reason}" if fields else f"  {reason}" for reason, fields in reasons.items()]
        for line in lines:  # names come from the file, and a terminal would act on control characters
            print("".join(each if each.isprintable() else " " for each in line))
