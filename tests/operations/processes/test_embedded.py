import contextlib
import http.client
import os
import re
import signal
from urllib.error import HTTPError

import pytest

from tests.operations.processes.watching import alive, ask, fetch, finished, probed, start_held_job
from tests.services import listening, wait_until


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("embedded")


def test_a_first_start_leads_to_the_first_administrator_and_keeps_its_port(folder):
    with probed(folder).serve() as server:
        assert re.search(rf"{server.url}/setup/ with the one-time code \S{{8}}", server.output)
        assert "{" in fetch(server, "/static/epro.css")
        second = probed(folder).run("serve", "--port", server.port)
    assert second.returncode == 1
    assert f"Port {server.port} is in use" in second.stderr
    assert "Traceback" not in second.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=lambda stop: stop.name)
def test_it_stops_quietly_though_a_browser_is_still_connected(folder, stop):
    with (
        probed(folder).serve() as server,
        contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port)) as browser,
    ):
        browser.request("GET", f"/probe/add/urgent/{stop.name}")
        browser.getresponse().read()
        finished(server, stop.name)
        greeting = server.output
        if stop == signal.SIGTERM:
            server.process.terminate()
        else:
            os.killpg(server.process.pid, stop)  # a terminal signals the whole group
        assert server.process.wait(60) == 0
        assert server.output == greeting
        assert not listening(server.port)


def test_a_heavy_job_holds_up_nothing_and_outlives_no_server_and_is_not_lost(folder):
    with probed(folder).serve() as server:
        child = start_held_job(server, folder, "heavy", "export")
        web = ask(server, "add/urgent/score")["web"]
        assert finished(server, "score")["result"] == web != child

        server.process.kill()
        wait_until(lambda: not alive(web) and not alive(child))

    (folder / "export.hold").unlink()
    with probed(folder).serve() as server:
        ask(server, "end-leases")
        assert finished(server, "export")["attempts"] == 2


def test_the_log_tells_of_errors_without_links_or_names(folder):
    with probed(folder).serve() as server:
        for path in ("/p/SECRET/", "/P/SECRET", "/SECRET/", "/p/SECRET/probe/crash?name=Lovelace"):
            with pytest.raises(HTTPError):
                fetch(server, path)
        with contextlib.suppress(http.client.HTTPException, OSError):
            fetch(server, "/p/SECRET/probe/crash-midway?name=Lovelace")
        with pytest.raises(HTTPError, match="400"):
            fetch(server, "/p/SECRET/", Host="clinic.example")
        server.process.terminate()
        server.process.wait(60)
        log = server.output
    assert "500 GET /p/<token>/probe/crash\n" in log
    assert "in crash\n" in log
    assert "set EPRO_BASE_URL" in log
    assert "SECRET" not in log
    assert "Lovelace" not in log
