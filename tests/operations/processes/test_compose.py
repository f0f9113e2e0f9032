import contextlib
import json
import secrets
import subprocess
import sys

from epro.keys import NAMES
from tests import cast
from tests.operations.processes.inside import EMAIL, MEDICATION
from tests.operations.processes.stack import METRICS_TOKEN, SITE, Stack, Visitor
from tests.operations.processes.watching import inside, succeed
from tests.portal.tab import Tab
from tests.services import HOST, free_port, postgresql, redis_server, smtp_server, wait_until

ANSWER = "a-private-answer"


def test_the_compose_file_serves_patients_and_staff_and_no_log_holds_a_link_answer_or_name(tmp_path):
    with contextlib.ExitStack() as running:
        database, redis, mailbox = map(running.enter_context, (postgresql(), redis_server(), smtp_server()))
        port = free_port()
        given = {name: secrets.token_hex(32) for name in (*NAMES, "POSTGRES_PASSWORD", "EPRO_BACKUP_PASSPHRASE")}
        given |= {"EPRO_BASE_URL": f"https://{SITE}", "EMAIL_URL": mailbox.url, "EMAIL_FROM": "study@example.org"}
        places = {
            "postgres:5432/epro": f"{HOST}:{database.port}/postgres",
            "redis:6379": f"{HOST}:{redis.port}",
            "--host 0.0.0.0 --port 8000": f"--host {HOST} --port {port}",
            "127.0.0.1:8000": f"{HOST}:{port}",
        }
        stack = Stack(
            tmp_path, given | {"EPRO_REQUIRE_TWO_FACTOR": '"false"', "EPRO_METRICS_TOKEN": METRICS_TOKEN}, places
        )
        succeed(stack.epro("migrate"), *stack.arguments("migrate"))
        patient = inside(stack.epro("migrate"), "enrol")
        with contextlib.ExitStack() as application:
            services = {
                name: application.enter_context(
                    stack.epro(name).start(*stack.arguments(name), port=port if name == "web" else 0)
                )
                for name in stack.services.keys() - {"migrate"}
            }
            tokens = use_it_and_meet_errors(port, patient, mailbox)
            for name in services:
                assert_healthy(stack, name)
            services["web"].process.terminate()
            services["web"].process.wait(60)
            logs = {name: service.output for name, service in services.items()}

    for secret in (*tokens, "Lovelace", "\\u0639", EMAIL, MEDICATION, ANSWER, cast.PASSWORD, *map(given.get, NAMES)):
        assert secret.lower() not in "".join(logs.values()).lower()
    web = [json.loads(line) for line in logs["web"].splitlines() if not line.startswith("epro is running")]
    requests = {(line["status"], line["route"]) for line in web if "duration_ms" in line}
    assert {(200, "/p/<str:token>/"), (404, "/p/<str:token>/"), (500, "/p/<token>/probe/crash")} <= requests
    worker = [json.loads(line) for line in logs["worker"].splitlines() if line.startswith("{")]
    assert any(line.get("traceback", "").endswith("ValueError") for line in worker)


def use_it_and_meet_errors(port, patient, mailbox):
    """Returns the parts of the links that were used."""
    staff, administrator, link = signed_in(port, "coordinator"), signed_in(port, "administrator"), patient["link"]
    assert b"Lovelace" in staff.get("/studies/tsqm/?q=Lovelace").content

    async def refuse(server, session, envelope, address, options):
        return f"450 <{address}> is busy"

    mailbox.handle_RCPT = refuse
    staff.post("/studies/tsqm/messages/send/", {"visit": patient["visit"]})
    wait_until(lambda: b"Some email could not be sent" in administrator.get("/status/").content)

    phone = Visitor(port)
    tab = Tab(link, phone).forward()
    tab.forward(q1=ANSWER)
    tab.answer(cast.TSQM_MIXED)
    assert "Thank you" in tab.forward().text
    wait_until(lambda: b"\nepro_oldest_unscored_response_seconds 0.0\n" in phone.get("/metrics").content)
    assert MEDICATION.encode() in staff.get(f"/studies/tsqm/participants/{patient['participant']}/").content

    for wrong in (link[:-2] + "/", link.replace("/p/", "/P/"), f"{link}nowhere?name=Lovelace"):
        assert phone.get(wrong).status_code == 404
    assert phone.get(f"{link}probe/crash?name=Lovelace").status_code == 500
    phone.get("/probe/add/failing/Lovelace")
    wait_until(lambda: b"probe.failing" in administrator.get("/status/").content)
    token = link.split("/")[2]
    return [token[:12], token[-14:-2]]


def signed_in(port, name):
    visitor = Visitor(port)
    visitor.get("/accounts/login/")
    visitor.post("/accounts/login/", {"login": f"{name}@example.org", "password": cast.PASSWORD})
    return visitor


def assert_healthy(stack, name):
    _, program, *arguments = stack.services[name]["healthcheck"]["test"]
    if program == "epro":
        succeed(stack.epro(name), *arguments)
    else:
        subprocess.run([sys.executable, *arguments], env={}, check=True)
