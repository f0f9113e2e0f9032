"""Convert questionnaires between REDCap, FHIR and epro's own definitions. Writes a file for each questionnaire."""

import argparse
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from epro.errors import Refused
from instruments import library
from instruments.formats import (
    FORMATS,
    MAX_BYTES,
    Conversion,
    ConversionError,
    Finding,
    as_one_file,
    grouped,
    read_definitions,
)
from instruments.formats.names import key_for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "; ".join(each.title for each in FORMATS.values())
    add("file", metavar="FILE", help=f"{kinds}; or a built-in instrument's key. - reads standard input")
    lists = "the ValueSets and CodeSystems that a FHIR Questionnaire names: JSON files, or folders of them"
    add("alongside", nargs="*", type=Path, metavar="LISTS", help=lists)
    add("--to", required=True, type=str.lower, choices=FORMATS, help="the format to write")
    add("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write; made if it is not there")
    add("--encoding", help="a dictionary's encoding, if it is not Unicode or Windows-1252")


def run(options: argparse.Namespace) -> None:
    alongside = getattr(options, "alongside", ())
    conversion, target = _read(options.file, alongside, options.encoding), FORMATS[options.to]
    files = {
        options.output / f"{key_for(each.instrument.key)}{target.suffix}": target.write(each)
        for each in conversion.definitions
    }
    if options.output.exists() and not options.output.is_dir():
        raise Refused(f"{options.output} is a file. -o takes a folder.")
    for given in (options.file, *_files_in(alongside, Path(options.file))):
        if Path(given).resolve() in {path.resolve() for path in files}:
            raise Refused(f"{given} would be written over. Choose another folder.")
    options.output.mkdir(parents=True, exist_ok=True)
    for path, written in files.items():
        path.write_bytes(written.content)
    for path in files:
        print(f"Wrote {path}")
    print(f"Read {conversion.fields} fields, {conversion.skip_rules} skip rules and {conversion.formulas} formulas.")
    _report(conversion.findings, [finding for written in files.values() for finding in written.findings])


def _read(file: str, alongside: Sequence[Path], encoding: str | None) -> Conversion:
    try:
        files = [_content(file), *((str(path), _bytes_of(path)) for path in _files_in(alongside, Path(file)))]
        name, content = as_one_file(files, encoding=encoding)
        return read_definitions(io.BytesIO(content), name, encoding=encoding if len(files) == 1 else None)
    except ConversionError as error:
        raise Refused(str(error)) from None


def _content(file: str) -> tuple[str, bytes]:
    if file == "-":
        return "Standard input", sys.stdin.buffer.read(MAX_BYTES + 1)
    if file.lower() in (keys := library.keys()) and not Path(file).is_file():
        return file, library.source(file.lower()).encode()
    if not Path(file).exists():
        raise Refused(f"{file!r} is neither a file nor one of the instruments: {', '.join(keys)}.")
    return file, _bytes_of(Path(file))


def _bytes_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


def _files_in(paths: Sequence[Path], but: Path) -> Iterator[Path]:
    """The files named, and the lists in the folders named: a guide's folder holds other resources too."""
    for path in paths:
        if not path.exists():
            raise Refused(f"There is no file or folder {path}.")
        found = [each for each in sorted(path.glob("*.json")) if _holds_lists(each)] if path.is_dir() else [path]
        if not found:
            raise Refused(f"{path} holds no ValueSet or CodeSystem in JSON.")
        yield from (each for each in found if each.resolve() != but.resolve())


def _holds_lists(path: Path) -> bool:
    kinds = set(re.findall(rb'"resourceType"\s*:\s*"(\w+)"', _bytes_of(path).replace(b"\0", b"")))
    return bool(kinds & {b"ValueSet", b"CodeSystem"}) and b"Questionnaire" not in kinds


def _report(read: Sequence[Finding], written: Sequence[Finding]) -> None:
    for rank in sorted({each.rank for each in (*read, *written)}):
        print(f"\n== {rank.heading} ==")
        _list("Not read as it was", (each for each in read if each.rank == rank))
        _list("Not written as it was", (each for each in written if each.rank == rank))


def _list(title: str, findings: Iterable[Finding]) -> None:
    for form, reasons in grouped(findings).items():
        lines = [f"{title}, in {form or 'the file'}:"]
        lines += [f"  {', '.join(fields)}: {reason}" if fields else f"  {reason}" for reason, fields in reasons.items()]
        for line in lines:  # names come from the file, and a terminal would act on control characters
            print("".join(each if each.isprintable() else " " for each in line))
