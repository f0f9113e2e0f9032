import random
import tracemalloc
import zipfile
from datetime import timedelta
from io import BytesIO

import pytest
import time_machine
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.files.models import FileChunk, JobFile
from epro.jobs.files.store import CHUNK, content_of, remove_files, writing
from epro.jobs.files.tasks import expire_files

pytestmark = pytest.mark.django_db


def new_file(study_id=1):
    return JobFile.objects.create(owner_id=1, study_id=study_id, expires_at=timezone.now() + timedelta(hours=1))


def written(content, study_id=1):
    file = new_file(study_id)
    with writing(file) as stream:
        stream.write(content)
    return JobFile.objects.get(pk=file.pk)


def read(file):
    return b"".join(content_of(JobFile.objects.get(pk=file.pk)))


@pytest.mark.parametrize("size", [0, 1, CHUNK, 2 * CHUNK + 7])
def test_what_is_written_is_read_back(size):
    content = random.Random(1).randbytes(size)
    assert read(written(content)) == content


def test_an_archive_can_be_written_straight_into_it():
    file = new_file()
    with writing(file) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.csv", "code\n1\n")
    assert zipfile.ZipFile(BytesIO(read(file))).read("a.csv") == b"code\n1\n"


def test_memory_does_not_grow_with_the_file():
    record(CONSOLE, Entry("thing.done"))  # a connection that has prepared statements must not keep the others
    file = new_file()
    tracemalloc.start()
    with writing(file) as stream:
        for _ in range(400):
            stream.write(bytes(100_000))
    size = sum(map(len, content_of(JobFile.objects.get())))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == 40_000_000
    assert peak < size / 2


def test_a_writer_that_stalls_shows_nothing_and_cannot_spoil_the_retry():
    file = new_file()
    with writing(file) as stalled:
        stalled.write(bytes(2 * CHUNK))
        with pytest.raises(Refused, match="not finished"):
            read(file)
        with writing(file) as retry:
            retry.write(b"whole")
    assert read(file) == b"whole"
    assert FileChunk.objects.count() == 1


def test_a_failure_leaves_nothing():
    file = new_file()
    with pytest.raises(ZeroDivisionError), writing(file) as stream:
        stream.write(bytes(2 * CHUNK + 1)) / 0
    assert not JobFile.objects.get().is_complete
    assert not FileChunk.objects.exists()


def test_removing_a_study_s_files_stops_those_being_read_or_written():
    reading, other, unfinished = content_of(written(bytes(2 * CHUNK))), written(b"kept", study_id=2), new_file()
    next(reading)
    remove_files(study_id=1)
    with pytest.raises(Refused, match="removed"):
        next(reading)
    with pytest.raises(Refused, match="removed"), writing(unfinished) as stream:
        stream.write(b"late")
    assert (JobFile.objects.get(), read(other), FileChunk.objects.count()) == (other, b"kept", 1)


@pytest.mark.parametrize(("hours", "left"), [(23, 1), (25, 0)])
def test_it_is_deleted_after_a_day(hours, left):
    written(b"content")
    with time_machine.travel(timezone.now() + timedelta(hours=hours)):
        expire_files()
    assert (JobFile.objects.count(), FileChunk.objects.count()) == (left, left)
