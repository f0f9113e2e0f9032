"""Exporting to a path, or ordering an export that a worker makes."""

import shutil
from pathlib import Path

from django.utils import timezone

from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.exchange.exports.codebook import pooling_warnings
from epro.exchange.exports.formats import FORMATS, Format
from epro.exchange.exports.placing import clear_abandoned, place, workshop, write_manifest, write_zip
from epro.exchange.exports.sdtm.mapping import Demography
from epro.jobs.files.models import JobFile
from epro.jobs.files.store import writing
from epro.jobs.registry import HEAVY, job, periodic
from epro.reports.files.orders import order_file, ordered
from epro.responses.extracts.reader import Reader, reading
from epro.responses.extracts.scope import Scope, scope_of


def export_to(*, scope: Scope, format_name: str, path: Path) -> Path:
    """Exports to a path, and returns the path written. A folder is zipped if the path ends in .zip."""
    suffix = _format(format_name).suffix
    if suffix and path.is_dir():
        path /= f"{scope.access.study.key}{suffix}"
    target = path.resolve()
    zipped = not suffix and path.suffix.lower() == ".zip" and not path.is_dir()
    if target.exists() and not (suffix or zipped or target.is_dir()):
        raise Refused(f"{path} is a file, and this format is a folder. Choose another path.")
    replaceable = target.is_file() and (zipped or target.suffix.lower() == suffix or not target.stat().st_size)
    if target.exists() and (suffix or zipped) and not replaceable:
        raise Refused(f"{path} is there already, and is not a {suffix or '.zip'} file. Choose another path.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with workshop(target if target.is_dir() else target.parent) as folder:
        made = _make(scope, format_name, folder)
        if zipped:
            with (folder / "export.zip").open("wb") as stream:
                write_zip(made, stream)
            made = folder / "export.zip"
        place(made, target)
    return path


def order_export(*, scope: Scope, format_name: str) -> JobFile:
    chosen, study = _format(format_name), scope.access.study
    remarks = ", with identifiers" * scope.identifiers + ", without arms" * (not scope.arms)
    return order_file(
        make_export,
        access=scope.access,
        title=f"{chosen.title} export{remarks}",
        name=f"{study.key}-{format_name}-{timezone.localdate()}{chosen.suffix or '.zip'}",
        content_type=chosen.content_type,
        format_name=format_name,
        identifiers=scope.identifiers,
        arms=scope.arms,
    )


def remarks_on(scope: Scope, format_name: str) -> list[str]:
    """What whoever asks for an export should be told that it lacks, or that may mislead."""
    gaps = Demography(scope).gaps() if format_name == "sdtm" else ()
    return [*gaps, *pooling_warnings(Reader(scope))]


@job("exchange.export", queue=HEAVY, max_attempts=2)
def make_export(*, file_id: int, format_name: str, identifiers: bool, arms: bool) -> None:
    file, access = ordered(file_id)
    if file.is_complete:
        return
    with workshop() as folder:
        made = _make(scope_of(access, identifiers=identifiers, arms=arms), format_name, folder)
        with writing(file) as stream:
            if made.is_dir():
                write_zip(made, stream)
            else:
                with made.open("rb") as source:
                    shutil.copyfileobj(source, stream)


@periodic("exchange.clear_exports", seconds=3600, queue=HEAVY)
def clear_abandoned_exports() -> None:
    clear_abandoned()


def _format(name: str) -> Format:
    if name not in FORMATS:
        raise Refused(f"There is no format '{name}'. There are: {', '.join(FORMATS)}.")
    return FORMATS[name]


def _make(scope: Scope, format_name: str, folder: Path) -> Path:
    """Writes the export in the folder, and records it in the trail before anyone can open it."""
    chosen, study = _format(format_name), scope.access.study
    made = folder / f"export{chosen.suffix}"
    if not chosen.suffix:
        made.mkdir()
    with reading(scope) as reader:
        chosen.write(reader, made)
    if not chosen.suffix:
        write_manifest(made, study=study.key, format=format_name)
    facts = {
        "format": format_name,
        "identifiers": scope.identifiers,
        "arms": scope.arms,
        "sites": sorted(site.key for site in reader.sites.values()),
        "responses": reader.wordings.total(),
    }
    record(scope.access.actor, Entry("study.exported", study, study, new=facts))
    return made
