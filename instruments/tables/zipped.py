"""A table inside a ZIP file, which is how Qualtrics, Google Forms and ODK Central hand over their exports."""

import errno
import zlib
from pathlib import PurePosixPath
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from instruments.tables import limits
from instruments.tables.problems import TableError, name_some

_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "content.xml"}
_TABLES = {".csv", ".tsv", ".xlsx", ".sav"}


def unzip_table(file: IO[bytes], scratch: IO[bytes]) -> bool:
    """Copies the table in a ZIP file to `scratch`. False if it holds none, or is itself a workbook."""
    try:
        with ZipFile(file) as archive:
            if _WORKBOOK_PARTS.intersection(archive.namelist()) or (member := _the_table(archive)) is None:
                return False
            if member.file_size > limits.UNZIPPED_BYTES:  # no more than this stated size is ever read
                raise TableError(f"Unzipped, the table is larger than {limits.UNZIPPED_BYTES // limits.MEGABYTE} MB.")
            with archive.open(member) as content:
                while chunk := content.read(1 << 20):
                    scratch.write(chunk)
            return True
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError, OSError) as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise
        return False  # the reader of workbooks says that it is damaged


def _the_table(archive: ZipFile) -> ZipInfo | None:
    paths = {PurePosixPath(member.filename): member for member in archive.infolist()}
    tables = [path for path in paths if path.suffix.lower() in _TABLES and not path.name.startswith(".")]
    if not tables:
        return None
    main = min(tables, key=lambda path: len(str(path)))
    if paths[main].compress_type not in {ZIP_STORED, ZIP_DEFLATED}:  # the others cannot be unpacked a piece at a time
        return None
    with archive.open(paths[main]) as content:
        is_odk = content.read(20).removeprefix(b"\xef\xbb\xbf").startswith(b"SubmissionDate,")
    # Beside a form's own table, ODK Central puts one for each of its repeats, and its attachments.
    if len(tables) > 1 and not is_odk:
        raise TableError(f"The ZIP file holds several tables: {name_some(map(str, tables))}. Unzip it, and give one.")
    return paths[main]
