"""A study under faults: a group of patients answers during each, and then the database is read from outside."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests.faults.patients import Patient, Traffic, by_hand
from tests.services import ROOT, wait_until

# scripts/faults sets it. The short form has two patients for each fault, and does not sit out a dead worker's lease.
PATIENTS = int(os.environ.get("FAULT_RUN_PATIENTS", 0))


class Trial:
    def __init__(self, epro, connect, *, groups, share=1):
        self.epro, self._connect = epro, connect
        self.ports, self.figures, self.invited = [], [], []
        # Invitations go out only by day, so the site is wherever it is noon.
        self._ahead = 12 - datetime.now(UTC).hour
        count = max(int(PATIENTS * share), 2 * groups)
        command = [sys.executable, "-m", "tests.faults.enrol", str(count), f"Etc/GMT{-self._ahead:+d}"]
        environment = epro.environment | {"DJANGO_SETTINGS_MODULE": "epro.settings"}
        links = json.loads(
            subprocess.run(command, env=environment, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        )
        self.patients = [Patient(number, *each) for number, each in enumerate(links.items())]
        self._groups = [self.patients[start::groups] for start in range(groups)]

    def query(self, sql):
        with contextlib.closing(self._connect()) as database:
            cursor = database.execute(sql)
            return cursor.fetchall() if cursor.description else None

    @contextlib.contextmanager
    def answering(self, fault):
        """The next group is in mid-questionnaire on entering, and has finished on leaving."""
        group, traffic = self._groups.pop(), Traffic(self.ports)
        with ThreadPoolExecutor(len(group)) as pool:
            sittings = [pool.submit(patient.answer, traffic) for patient in group]
            try:
                wait_until(lambda: any(each.acknowledged for each in group) or any(each.done() for each in sittings))
                yield traffic
                for sitting in sittings:
                    sitting.result()
            finally:
                traffic.over = True
        self.figures.append(
            f"{fault:<22}{len(group):>4} patients{len(traffic.waits):>6} replies{len(traffic.failures):>5} retries"
            f"  median {statistics.median(traffic.waits):.2f} s, slowest {max(traffic.waits):.2f} s"
        )

    def answer_undisturbed(self, fault):
        """A whole group answers while the fault lasts, and no request may fail."""
        with self.answering(fault) as traffic:
            pass
        assert traffic.failures == []

    def invite_without_mail(self, folder):
        """Enrols people who never answer, and returns once sending has failed for each."""
        today = (datetime.now(UTC) + timedelta(hours=self._ahead)).date()
        self.invited = [f"late{number}@example.org" for number in range(3)]
        rows = [f"L{number},{today},{address},Examplamide" for number, address in enumerate(self.invited)]
        (folder / "late.csv").write_text("\n".join(["code,start_date,email,medication", *rows]))
        self.run("participants", "import", "tsqm", folder / "late.csv")
        failed = (
            "SELECT 1 FROM jobs_mail mail JOIN outreach_message message ON message.mail_id = mail.id"
            " JOIN studies_visit visit ON visit.id = message.visit_id"
            " JOIN studies_participant person ON person.id = visit.participant_id"
            " WHERE person.code LIKE 'L_' AND mail.state = 'waiting' AND mail.cause != ''"
        )
        wait_until(lambda: len(self.query(failed)) == len(rows))

    def run(self, *arguments):
        result = self.epro.run(*arguments)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def wait_for_scores(self):
        def scored():
            if not PATIENTS:
                self.query("UPDATE jobs_job SET lease_until = created_at WHERE state = 'running'")
                self.query("UPDATE jobs_job SET run_after = created_at WHERE state = 'due' AND attempts > 0")
            return not self.query(
                "SELECT 1 FROM responses_response WHERE submitted_at IS NOT NULL AND scored_at IS NULL"
            )

        wait_until(scored)

    def responses(self):
        rows = self.query(
            "SELECT code, CAST(answers AS TEXT), submitted_at FROM responses_response"
            " JOIN studies_participant person ON person.id = participant_id"
        )
        return [(code, json.loads(answers), submitted is not None) for code, answers, submitted in rows]

    def check_answers(self):
        assert sorted(self.responses()) == sorted(
            (each.code, each.acknowledged, each.submitted) for each in self.patients
        )

    def check_scores(self):
        rows = self.query(
            'SELECT code, score."key", score.value FROM responses_score score'
            " JOIN responses_response response ON response.id = response_id"
            " JOIN studies_participant person ON person.id = participant_id"
        )
        expected = {
            (each.code, key): value
            for each in self.patients
            if each.submitted
            for key, value in by_hand(each.acknowledged).items()
        }
        assert len(rows) == len(expected)
        assert {(code, key): value for code, key, value in rows} == pytest.approx(expected, abs=1e-9)
        for action in ("response.submitted", "response.scored"):
            assert self.query(f"SELECT COUNT(*) FROM audit_event WHERE action = '{action}'") == [(len(rows) / 4,)]

    def check_mail(self, messages):
        """Mail waits minutes before it is tried again, so its time is brought forward."""
        self.query("UPDATE jobs_mail SET send_after = created_at WHERE state IN ('waiting', 'sending')")
        wait_until(lambda: not self.query("SELECT 1 FROM jobs_mail WHERE state IN ('waiting', 'sending')"))
        assert not self.query("SELECT cause FROM jobs_mail WHERE state = 'failed'")
        ids = defaultdict(set)
        for message in messages:
            ids[message["To"].addresses[0].addr_spec].add(message["Message-ID"])
        assert ids.keys() >= set(self.invited)
        assert {len(each) for each in ids.values()} == {1}  # a copy sent after a crash has the same id

    def check(self, messages):
        """Returns the run's figures."""
        assert not self._groups
        self.wait_for_scores()
        self.check_answers()
        self.check_scores()
        self.check_mail(messages)
        answers = sum(len(each.acknowledged) for each in self.patients)
        submitted = sum(each.submitted for each in self.patients)
        totals = f"{answers} answers stored, {submitted} submissions scored once, {len(messages)} emails received"
        return "\n".join(["", *self.figures, totals, self.run("audit", "verify")])
