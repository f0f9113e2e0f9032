"""FHIR Questionnaires: read leniently (STU3, R4, R5), written strictly (R4). No address in one is ever fetched."""

from instruments.formats.fhir.files import joined, read, recognises, write

__all__ = ["joined", "read", "recognises", "write"]
