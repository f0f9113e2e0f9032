"""This script made the fixtures beside it. It runs on the release's source, as the README says, and on no other."""

# The environment is set before the settings read it, and ruff takes the release's paths for another package's.
# ruff: noqa: E402, I001
import io
import json
import os
import re
import tarfile
import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

import django
import time_machine

scratch = tempfile.TemporaryDirectory()
DATA = Path(scratch.name) / "data"
assert not [name for name in os.environ if re.match(r"EPRO_(?!SAMPLES)|DATABASE_URL|REDIS_URL|EMAIL_", name)]
os.environ.update(DJANGO_SETTINGS_MODULE="epro.settings", EPRO_DATA=str(DATA), EPRO_BASE_URL="http://epro.example.org")
django.setup()

from django.core.management import call_command
from django.db import connections
from django.test import Client, override_settings
from django.utils import timezone

import epro
from epro.accounts import credentials, two_factor
from epro.accounts.actions import invite
from epro.accounts.models import User
from epro.accounts.password_links import password_link
from epro.audit.actors import CONSOLE
from epro.exchange.api.tokens.actions import create_token
from epro.exchange.definitions.actions import publish_definitions, upload_definitions
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.operations.erasure.erasing import erase_identity
from epro.outreach.addresses import opt_out_path
from epro.portal import second_fact
from epro.portal.handovers import hand_over
from epro.responses.alerts.actions import acknowledge
from epro.responses.alerts.rules import save_rule
from epro.responses.answering import save_answers
from epro.responses.corrections import correct_response
from epro.studies import consent
from epro.studies.lifecycle import change_state
from epro.studies.links import link_path, replace_link
from epro.studies.models import Contact, Participant, Study
from tests import cast
from tests.accounts.people import code_for
from tests.portal.tab import Tab

assert not (Path(epro.__file__).parent / "moved.py").exists(), "This is a later tree than the release."

HERE = Path(__file__).parent
MADE_AT = datetime(2026, 12, 14, 12, tzinfo=UTC)
PASSPHRASE = "a passphrase for tests"
CARER = """\
format: 1
key: carer
title: Help at home
items:
  - {id: who, type: text, text: "Who helps you?", identifying: true}
  - {id: hours, type: number, text: "For how many hours a week?", min: 0, max: 100}
scores:
  doubled: {title: Doubled, formula: "hours * 2"}
"""
NO_BURDEN = {f"q{n}": 0 for n in (1, 2, 4, 5, 6, 7, 8, 11, 12, 13)}
NO_DEPRESSION = {f"q{n}": 0 for n in range(1, 10)}


def command(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


def study_of(design):
    study = cast.make_study(design, live=False, requires_consent=design == "tsqm")
    cast.make_staff(study)
    cast.cover_alerts(study)
    if study.requires_consent:
        texts = {"en": "# Why we ask\nTo test epro.", "es": "# Por qué preguntamos\nPara probar epro."}
        consent.publish_version(actor=CONSOLE, study=study, texts=texts)
    return change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, accept_stand_in=True)


def enrolled(study, code, **fields):
    fields = {"name": f"Synthetic {code.title()}", "email": f"{code.lower()}@example.org"} | fields
    person = cast.make_participant(study, code, **fields)
    if study.requires_consent:
        consent.agree(actor=person.actor, participant=person, text=consent.text_to_show(person))
    return person


def member(name):
    return User.objects.get(email=f"{name}@example.org")


def coded(code):
    return Participant.objects.get(code=code)


def follow_ups(clock):
    clock.move_to(datetime(2026, 3, 14, 12, tzinfo=UTC))
    burdened = enrolled(study_of("mtbq"), "MTBQ-0-TO-2-5")
    cast.complete(burdened, "mtbq", NO_BURDEN)
    clock.move_to(datetime(2026, 11, 30, 12, tzinfo=UTC))
    pained = enrolled(study_of("ptss"), "PTSS-PAIN-2-TO-10", attributes={"pain": "Chronic"})
    middling = {f"q{n}": 3 for n in (1, *range(5, 25), *range(34, 61))} | {"route": [1], "q25": 1, "q26": 5, "q61": 0}
    cast.complete(pained, "ptss", middling | dict.fromkeys(("q2", "q3", "q4"), 2))
    clock.move_to(MADE_AT)
    cast.complete(pained, "ptss", middling | dict.fromkeys(("q2", "q3", "q4"), 10), "week2")
    cast.complete(burdened, "mtbq", NO_BURDEN | {"q1": 1}, "month9")


def satisfaction():
    cast.make_pack("tsqm", "es")
    study, by = study_of("tsqm"), {"actor": member("coordinator").actor}
    cast.complete(enrolled(study, "TSQM-GLOBAL-0"), "tsqm", cast.TSQM_MIXED | {"q12": 1, "q13": 1, "q14": 1})
    wrong = cast.complete(enrolled(study, "CORRECTED"), "tsqm", cast.TSQM_MIXED)
    correct_response(response=wrong, answers={"q1": 2}, reason="The patient rang to correct it.", **by)
    drafting = enrolled(study, "DRAFT", language="es", name="Synthetic Muñoz عائشة", birth_date=date(1950, 2, 28))
    begun = {item: cast.TSQM_MIXED[item] for item in ("q1", "q2", "q3")}
    save_answers(actor=drafting.actor, response=cast.start(drafting, "tsqm"), answers=begun)
    replace_link(participant=drafting, reason="The first letter went astray.", **by)
    enrolled(study, "WAITING")
    signed = cast.make_participant(study, "TABLET")
    text = consent.text_to_show(signed)
    consent.record_paper_consent(participant=signed, text=text, agreed_on=signed.today(), **by)
    cast.make_participant(study, "NO-CONSENT")
    return {"revoked_link": link_path(drafting), "tablet_token": hand_over(visit=signed.visits.get(), **by)}


def care():
    administrator, by = member("administrator").actor, {"actor": member("coordinator").actor}
    upload = upload_definitions(actor=administrator, name="carer.yaml", content=CARER.encode())
    publish_definitions(actor=administrator, upload=upload, keys={0: "carer"})
    cast.make_pack("phq9", "en")  # or its safety alert would keep it out of a live study
    gives = [{"instrument": "phq9"}, {"instrument": "carer"}]
    study = study_of({"key": "care", "timepoints": [{"key": "baseline", "name": "Baseline", "gives": gives}]})
    save_rule(actor=CONSOLE, study=study, instrument="carer", title="Much help", when="hours > 50")
    severe = {f"q{n}": 3 for n in range(1, 8)} | {"q9": 0, "q10": 2}
    cast.complete(enrolled(study, "PHQ9-21-ONE-SKIPPED"), "phq9", severe)
    cast.complete(enrolled(study, "ALERT"), "phq9", NO_DEPRESSION | {"q9": 2, "q10": 1})
    drafting = enrolled(study, "DRAFT-UPLOADED")
    save_answers(actor=drafting.actor, response=cast.start(drafting, "carer"), answers={"who": "A neighbour"})
    gone = enrolled(study, "ERASED", name="Zqname", email="zq@example.org")
    cast.complete(gone, "carer", {"who": "Zqson", "hours": 60})
    acknowledge(actor=member("clinician").actor, alert=gone.alerts.get(), note="Rang Zqname.")
    erase_identity(participant=gone, reason="They asked for it.", **by)
    return {"erased_link": link_path(gone)}


def credentials_of_staff():
    clinician, sealed = member("clinician"), two_factor.new_secret()
    secret, _ = two_factor.for_the_app(clinician, sealed)
    credentials.turn_on_two_factor(user=clinician, sealed=sealed, code=code_for(secret))
    used = two_factor.recovery_codes(clinician)[1]
    assert two_factor.accepts(clinician, used)
    invited, _ = invite(actor=member("administrator").actor, email="invited@example.org", name="Test invited")
    study = Study.objects.get(key="tsqm")
    _, token = create_token(actor=member("analyst").actor, study=study, name="Reader", scopes=["read"], days=365)
    return {
        "password": cast.PASSWORD,
        "totp_secret": secret,
        "recovery_codes": two_factor.recovery_codes(clinician),
        "used_recovery_code": used,
        "password_link": password_link(invited).removeprefix("http://epro.example.org"),
        "api_token": token,
    }


def exports():
    tables = {}
    for study in Study.objects.all():
        folder = Path(scratch.name) / study.key
        command("export", study.key, "--identifiers", "-o", folder)
        tables |= {f"{study.key}/{path.name}": path.read_bytes() for path in sorted(folder.glob("*.csv"))}
    return tables


def write_archive(name, files):
    """The archive has no owners or dates, which would tell of the machine that made it."""
    with tarfile.open(HERE / name, "w:xz") as archive:
        for path, content in files.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mode = len(content), 0o600
            archive.addfile(entry, io.BytesIO(content))


def save():
    digest = re.search(r"Digest: (\S+)", command("audit", "verify"))[1]
    command("backup", HERE / "plain.backup")
    os.environ["EPRO_BACKUP_PASSPHRASE"] = PASSPHRASE
    command("backup", HERE / "encrypted.backup")
    connections.close_all()
    write_archive("data.tar.xz", {path.name: path.read_bytes() for path in sorted(DATA.iterdir())})
    assert not cast.scores(coded("WAITING").responses.get())
    write_archive("export.tar.xz", exports())  # last, because an export scores whatever is waiting
    return {"made_at": MADE_AT.isoformat(), "digest": digest, "passphrase": PASSPHRASE}


def sequel(known):
    """The release itself now does what the tests will, and its results are the ones that they expect."""
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {known['api_token']}"})
    listed = client.get("/api/v1/studies/tsqm/participants").json()
    alerts = [
        [alert.participant.code, alert.title, alert.is_open] for alert in Study.objects.get(key="care").alerts.all()
    ]
    run_due()
    tab = Tab(known["links"]["DRAFT"], Client(SERVER_NAME="localhost")).forward()
    tab.answer(cast.TSQM_MIXED)
    tab.forward()
    run_due()
    scores = {code: cast.scores(coded(code).responses.get()) for code in ("WAITING", "DRAFT")}
    return {"api_participants": listed, "alerts": alerts, "scores_to_come": scores}


def vectors():
    keys = {"EPRO_LINK_KEY": "a link key", "SECRET_KEY": "a web secret", "EPRO_BASE_URL": ""}
    person, born = {"link_id": "abcdefgh234567yz", "link_generation": 3}, date(1950, 2, 28)
    user = {"pk": 7, "email": "someone@example.org", "password": "a stored hash", "generation": 2}
    participant = Participant(**person)
    participant.contact = Contact(birth_date=born)
    with override_settings(**keys), time_machine.travel(MADE_AT, tick=False):
        return {
            "settings": keys,
            "participant": person,
            "birth_date": born.isoformat(),
            "user": user,
            "link": link_path(participant),
            "opt_out": opt_out_path(participant),
            "birth_date_cookie": second_fact.new_token(participant),
            "password_link": password_link(User(**user)),
        }


def main():
    with time_machine.travel(datetime(2026, 3, 1, tzinfo=UTC)) as clock:
        command("migrate")
        follow_ups(clock)
        known = satisfaction() | care() | credentials_of_staff()
        run_due()
        cast.complete(coded("WAITING"), "tsqm", cast.TSQM_MIXED | {"q14": 7}, scored=False)
        assert Job.objects.unfinished().count() == 1
        known["links"] = {each.code: link_path(each) for each in Participant.objects.filter(erased_at=None)}
        known["opt_out"] = opt_out_path(coded("DRAFT"))
        known |= save()
        assert (timezone.now() - MADE_AT).total_seconds() < 120, "The tests' clock would start before the data end."
        known |= sequel(known) | {"vectors": vectors()}
    (HERE / "expected.json").write_text(json.dumps(known, indent=2, sort_keys=True) + "\n", encoding="utf-8")


with scratch:
    main()
