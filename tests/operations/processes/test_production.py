import os
import signal
import time

from redis import Redis

from tests.operations.processes.watching import ask, finished, probed, start_held_job
from tests.services import free_port, postgresql, redis_server, wait_until


def test_no_job_is_lost_whatever_happens_to_redis_or_a_worker(tmp_path):
    port = free_port()
    with postgresql() as database:
        epro = probed(
            tmp_path, DATABASE_URL=database.url, REDIS_URL=f"redis://127.0.0.1:{port}/0", EPRO_PRODUCTION="false"
        )
        with epro.serve("--workers", 2) as server:
            ask(server, "add/urgent/gone")  # Redis has not even started

            with redis_server(port) as redis, Redis(port=port, host="127.0.0.1") as client:
                ask(server, "add/heavy/flushed")
                wait_until(lambda: client.llen("heavy"))
                client.flushall()

                with epro.start("worker") as worker:
                    # There is no beat yet, so only the nudge can bring this about.
                    web = ask(server, "add/urgent/nudged")["web"]
                    assert finished(server, "nudged")["result"] != web
                    assert ask(server, "show/flushed")["state"] == "due"

                    with epro.start("beat") as beat:
                        assert finished(server, "gone")["attempts"] == finished(server, "flushed")["attempts"] == 1
                        _freeze_redis(server, redis, tmp_path)
                        _kill_worker_midway(server, tmp_path)
    assert (server.process.returncode, worker.process.returncode, beat.process.returncode) == (0, 0, 0)


def test_a_worker_that_held_a_nudge_as_redis_stopped_takes_work_when_it_is_back(tmp_path):
    with postgresql() as database, redis_server() as redis:
        epro = probed(tmp_path, DATABASE_URL=database.url, REDIS_URL=redis.url, EPRO_PRODUCTION="false")
        with epro.serve() as server, epro.start("worker", "--concurrency", 1), epro.start("beat") as beat:
            start_held_job(server, tmp_path, "urgent", "held")
            with Redis(port=redis.port, host="127.0.0.1") as client:
                # Nudges wait in Redis only once the busy worker has taken all that it may.
                wait_until(lambda: ask(server, "add/urgent/waiting") and client.llen("urgent") > 3)
            with beat.frozen(), redis.killed(signal.SIGTERM):
                (tmp_path / "held.hold").unlink()
                finished(server, "waiting")
                time.sleep(2)  # for the worker to start on the nudge that it holds, which nothing outside shows
            ask(server, "add/urgent/later")
            assert finished(server, "later")["attempts"] == 1


def _freeze_redis(server, redis, folder):
    with redis.frozen():
        for number in range(150):  # more than the nudges that may wait
            ask(server, f"add/urgent/frozen-{number}")
        assert ask(server, "show/frozen-149")["state"] == "due"
        (folder / "direct").unlink()
        wait_until((folder / "direct").exists)
    assert {finished(server, f"frozen-{number}")["attempts"] for number in range(150)} == {1}


def _kill_worker_midway(server, folder):
    os.kill(start_held_job(server, folder, "urgent", "killed"), signal.SIGKILL)
    (folder / "killed.hold").unlink()
    ask(server, "end-leases")
    assert finished(server, "killed")["attempts"] == 2
