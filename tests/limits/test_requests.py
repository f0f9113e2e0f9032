"""A real server is sent the headers alone, so a reply shows that it did not wait for the body."""

import contextlib
import http.client
import subprocess
import sys
from functools import partial

from tests.limits.capped import confine, refusal
from tests.services import HOST, ROOT, Installation, free_port

FORM, UPLOAD = "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"
PATIENT, STAFF = f"/p/{'a' * 40}/", "/accounts/login/"


def test_a_request_is_refused_by_its_declared_length(tmp_path):
    port = free_port()
    # Each thread reserves addresses that it never uses, so this cap is wider than a command's.
    with Installation(tmp_path).start("serve", "--port", port, port=port, preexec_fn=partial(confine, 8000, 60)):
        for path, kind, length, words in [
            (PATIENT, FORM, 2_500_001, "shorten what you wrote"),
            (PATIENT, UPLOAD, 2_500_001, "That is too large"),
            (STAFF, FORM, 2_500_001, "shorten what you wrote"),
            (STAFF, UPLOAD, 21_000_001, "at most 20 MB"),
            (STAFF, UPLOAD, 10**15, "at most 20 MB"),
        ]:
            status, page = post(port, path, {"Content-Type": kind, "Content-Length": length})
            assert (status, words in page) == (413, True)
        assert post(port, PATIENT, {"Content-Type": FORM, "Transfer-Encoding": "chunked"})[0] == 411
        assert post(port, PATIENT, {"Content-Type": FORM}, b"x" * 100_000)[0] == 404


def post(port, path, headers, body=None):
    with contextlib.closing(http.client.HTTPConnection(HOST, port, timeout=60)) as connection:
        connection.request("POST", path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()


def test_an_import_with_too_many_rows_is_refused(tmp_path):
    environment = Installation(tmp_path, DJANGO_SETTINGS_MODULE="epro.settings").environment
    run = partial(subprocess.run, env=environment, cwd=ROOT, capture_output=True, text=True)
    run([sys.executable, "-m", "tests.faults.enrol", "0", "UTC"], check=True)
    table = tmp_path / "table.csv"
    for rows, command in [
        (100_000, ["participants", "import", "tsqm", table]),
        (20_000, ["responses", "import", "tsqm", "baseline", "tsqm", table, "--reason", "From paper"]),
    ]:
        table.write_text("code,start_date,q1\n" + "".join(f"P{n},2027-03-01,1\n" for n in range(rows + 1)))
        result = run([sys.executable, "manage.py", *command], preexec_fn=partial(confine, 2000, 20))
        assert f"more than {rows:,} rows" in refusal(result)
