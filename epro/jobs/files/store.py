"""Writing, reading and removing a job's file, a chunk at a time: memory stays flat and no lock is held for long."""

import contextlib
import io
import uuid
from collections.abc import Iterator
from datetime import timedelta
from typing import IO, Any

from django.db.models import QuerySet
from django.utils import timezone

from epro.errors import Refused
from epro.jobs.files.models import FileChunk, JobFile

CHUNK = 1024 * 1024
LIFETIME = timedelta(hours=24)
GONE = "This file has expired or been removed. Ask for it again."


@contextlib.contextmanager
def writing(file: JobFile) -> Iterator[IO[bytes]]:
    """A stream that writes the file, and cannot seek.

    Use it outside a transaction. If a job runs twice, the first to finish counts.
    """
    chunks = _Chunks(file)
    stream = io.BufferedWriter(chunks, CHUNK)
    try:
        yield stream
        stream.close()
        unwritten = JobFile.objects.kept().filter(pk=file.pk, writing=None)
        unwritten.update(writing=chunks.writing, size=chunks.size, expires_at=timezone.now() + LIFETIME)
    finally:
        chunks.close()
        if not JobFile.objects.filter(pk=file.pk, writing=chunks.writing).exists():
            _delete(file.chunks.filter(writing=chunks.writing))


class _Chunks(io.RawIOBase):
    def __init__(self, file: JobFile) -> None:
        self.file, self.writing, self.size = file, uuid.uuid4(), 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not JobFile.objects.kept().filter(pk=self.file.pk).exists():
            raise Refused(GONE)
        part = bytes(data[:CHUNK])
        FileChunk.objects.create(file=self.file, writing=self.writing, start=self.size, data=part)
        self.size += len(part)
        return len(part)


def content_of(file: JobFile) -> Iterator[bytes]:
    """The file's content in chunks. It raises rather than end early, should the file be removed meanwhile."""
    if file.writing is None or file.size is None:
        raise Refused("This file is not finished.")
    start = 0
    while start < file.size:
        chunk = file.chunks.filter(writing=file.writing, start=start).first()
        if chunk is None:
            raise Refused(GONE)
        start += len(chunk.data)
        yield bytes(chunk.data)


def remove_files(*, study_id: int) -> None:
    """Removes a study's files, including those still being made, whose jobs then fail."""
    JobFile.objects.filter(study_id=study_id).update(expires_at=timezone.now())
    remove_expired()


def remove_expired() -> None:
    for file in JobFile.objects.filter(expires_at__lte=timezone.now()):
        _delete(file.chunks.all())
        file.delete()


def _delete(chunks: QuerySet[FileChunk]) -> None:
    while batch := list(chunks.values_list("pk", flat=True)[:8]):
        FileChunk.objects.filter(pk__in=batch).delete()
