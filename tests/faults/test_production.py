"""PostgreSQL, Redis, two web servers, two workers and beat, with the settings of production."""

import secrets
import signal
import sys
from contextlib import ExitStack
from functools import partial

import psycopg
from redis import Redis

from epro.keys import NAMES
from tests.faults.trial import Trial
from tests.services import (
    HOST,
    ROOT,
    Installation,
    free_port,
    postgresql,
    redis_server,
    smtp_server,
    started,
    wait_until,
)


def test_nothing_acknowledged_is_lost_whatever_fails(tmp_path, capsys):
    with ExitStack() as stack:
        database = stack.enter_context(postgresql(durable=True))
        redis = stack.enter_context(redis_server())
        mail_port = free_port()
        mail_server = stack.enter_context(ExitStack())
        before = mail_server.enter_context(smtp_server(mail_port))
        settings = {name: secrets.token_hex(32) for name in NAMES} | {"EPRO_BASE_URL": "https://epro.example.org"}
        epro = Installation(tmp_path, DATABASE_URL=database.url, REDIS_URL=redis.url, EMAIL_URL=before.url, **settings)
        trial = Trial(epro, partial(psycopg.connect, database.url, autocommit=True), groups=8)
        workers = {name: stack.enter_context(_worker(epro, name)) for name in ("first", "second")}
        beat = stack.enter_context(epro.start("beat"))
        webs = [stack.enter_context(epro.serve()) for _ in range(2)]
        trial.ports += [web.port for web in webs]

        trial.answer_undisturbed("no fault")
        trial.wait_for_scores()
        _kill_a_worker_mid_task(trial, database, workers)
        with trial.answering("web server killed") as traffic, webs[0].killed():
            wait_until(lambda: traffic.failures)
        _upset_redis(trial, redis, workers)
        # SIGQUIT is PostgreSQL's immediate shutdown, so it comes back through crash recovery.
        with trial.answering("PostgreSQL restarted") as traffic, database.killed(signal.SIGQUIT):
            wait_until(lambda: traffic.failures)
        mail_server.close()
        with trial.answering("mail server stopped"):
            trial.invite_without_mail(tmp_path)
        after = stack.enter_context(smtp_server(mail_port))
        after.messages += before.messages

        figures = trial.check(after.messages)
        assert [each.process.poll() for each in (*webs, *workers.values(), beat)] == [None] * 5
    with capsys.disabled():
        print(figures)


def _worker(epro, name):
    """PostgreSQL shows the name beside each of its connections."""
    command = [sys.executable, ROOT / "manage.py", "worker", "--concurrency", 1]
    return started(command, env=epro.environment | {"PGAPPNAME": name})


def _kill_a_worker_mid_task(trial, database, workers):
    """A lock on the table of scores stops a worker inside its transaction, where it is killed."""
    stuck = "SELECT application_name FROM pg_stat_activity WHERE wait_event = 'relation' AND application_name != ''"
    with psycopg.connect(database.url) as obstacle:
        obstacle.execute("LOCK TABLE responses_score IN EXCLUSIVE MODE")
        with trial.answering("worker killed") as traffic:
            [name], *_ = wait_until(lambda: trial.query(stuck))
            with workers[name].killed():
                obstacle.rollback()
    assert traffic.failures == []
    trial.wait_for_scores()
    assert trial.query("SELECT 1 FROM jobs_job WHERE kind = 'responses.score' AND attempts > 1")


def _upset_redis(trial, redis, workers):
    """Each group starts and finishes before Redis is back, so nobody can have waited for it."""
    with redis.killed(signal.SIGTERM):
        trial.answer_undisturbed("Redis stopped")
    trial.wait_for_scores()
    with redis.frozen():
        trial.answer_undisturbed("Redis frozen")
    trial.wait_for_scores()
    with Redis(HOST, redis.port) as client, ExitStack() as stack:
        # With the workers held still, there are nudges in Redis to lose.
        for worker in workers.values():
            stack.enter_context(worker.frozen())
        trial.answer_undisturbed("Redis flushed")
        wait_until(lambda: client.llen("urgent"))
        client.flushall()
    trial.wait_for_scores()
