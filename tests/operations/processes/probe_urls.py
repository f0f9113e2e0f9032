import os

from django.contrib.auth.decorators import login_not_required
from django.http import JsonResponse, StreamingHttpResponse
from django.urls import path
from django.utils import timezone

from epro import urls
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.jobs.registry import HANDLERS


def add(request, queue, name):
    enqueue(HANDLERS[f"probe.{queue}"], key=name, name=name)
    return JsonResponse({"web": os.getpid()})


def show(request, name):
    return JsonResponse(Job.objects.values("state", "attempts", "result").get(key=name))


def end_leases(request):
    return JsonResponse({"ended": Job.objects.filter(state="running").update(lease_until=timezone.now())})


def crash(request, token):
    raise ValueError(request.GET["name"])


def crash_midway(request, token):
    return StreamingHttpResponse(crash(request, token) if line else "start" for line in range(2))


urlpatterns = [
    path("probe/add/<queue>/<name>", login_not_required(add)),
    path("probe/show/<name>", login_not_required(show)),
    path("probe/end-leases", login_not_required(end_leases)),
    path("p/<token>/probe/crash", login_not_required(crash)),
    path("p/<token>/probe/crash-midway", login_not_required(crash_midway)),
    *urls.urlpatterns,
]
