"""The StructureDefinitions of epro's extensions: one file each, in this folder. Their addresses never change."""

import json
from pathlib import Path

from instruments.formats.fhir.elements import Json


def structure_definitions() -> list[Json]:
    return [json.loads(path.read_bytes()) for path in sorted(Path(__file__).parent.glob("*.json"))]


def as_transaction() -> Json:
    """The definitions as a Bundle that a server can take any number of times."""
    entries = [
        {"resource": each, "request": {"method": "PUT", "url": f"StructureDefinition/{each['id']}"}}
        for each in structure_definitions()
    ]
    return {"resourceType": "Bundle", "type": "transaction", "entry": entries}
