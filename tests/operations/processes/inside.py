"""Functions that a test calls inside an installation, by `watching.inside`. Each returns JSON."""

from django.apps import apps
from django.db import connection
from django.test import Client

from epro.accounts.models import User
from epro.audit import guards
from epro.audit.actors import CONSOLE
from epro.jobs.mail.models import Hold
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.responses.mending.enrolments import mark_in_error
from epro.responses.mending.moving import Destination, move_response
from epro.studies.models import Participant
from epro.studies.participants.codes import change_code
from epro.studies.participants.links import link_path
from tests import cast

NAME, EMAIL, MEDICATION = "Ada Lovelace \u0639\u0627\u0626\u0634\u0629", "lovelace@example.org", "Secretazole"
REMADE = ("auth", "contenttypes", "jobs.hold", "operations.sighting")


def enrol():
    study = cast.make_study("tsqm")
    cast.make_staff(study)
    person = cast.make_participant(study, name=NAME, email=EMAIL, attributes={"medication": MEDICATION})
    return {"link": link_path(person), "visit": person.visits.first().pk, "participant": person.pk}


def fill():
    link = enrol()["link"]
    person, by = Participant.objects.get(), {"actor": CONSOLE, "reason": "Enrolled twice"}
    twin = cast.make_participant(person.study)
    to = Destination(person, person.visits.get())
    move_response(response=cast.complete(twin, "tsqm", cast.TSQM_MIXED), to=to, **by)
    mark_in_error(study=person.study, participant_ids=[twin.pk], **by)
    change_code(participant=person, code=twin.code, **by)
    run_due()
    Job.objects.update(result=[0.1 + 0.2, None], error='a "quote", a \\ and\na line')
    Job.objects.create(pk=9000, kind="gone").delete()
    return {"link": link, "rows": rows()}


def rows():
    tables = apps.get_models(include_auto_created=True)
    return {
        table._meta.label_lower: [list(map(_exactly, row)) for row in table._base_manager.order_by("pk").values_list()]
        for table in tables
        if not table._meta.label_lower.startswith(REMADE)
    }


def _exactly(value):
    return value if isinstance(value, dict | list) else repr(bytes(value) if isinstance(value, memoryview) else value)


def look(link):
    return {
        "rows": rows(),
        "link": Client(SERVER_NAME="localhost").get(link).status_code,
        "holds": Hold.objects.count(),
        "unguarded": guards.missing(connection),
        "next_job": Job.objects.create(kind="next", state="done").pk,
    }


def users():
    return list(User.objects.values_list("pk", "name", "generation"))
