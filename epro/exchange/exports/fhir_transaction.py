"""The FHIR export as a transaction, which a server can take any number of times."""

from pathlib import Path

from epro.exchange.exports import fhir
from epro.responses.extracts.reader import Reader


def write(reader: Reader, path: Path) -> None:
    fhir.write(reader, path, transaction=True)
