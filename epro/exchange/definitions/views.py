from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from epro.accounts.actions import require_administrator
from epro.accounts.requests import actor_of
from epro.catalogue import presenters
from epro.exchange.definitions import actions
from epro.exchange.definitions.forms import FileForm, PublishForm
from epro.jobs.models import Job
from epro.web.forms import posted, refusals_on
from instruments.loader import load_text


def upload(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require_administrator(actor)
    form = FileForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            name, content = form.content()
            received = actions.upload_definitions(actor=actor, name=name, content=content)
            return redirect("exchange:definitions", received.pk)
    return render(request, "exchange/definitions/upload.html", {"form": form})


def preview(request: HttpRequest, pk: UUID) -> HttpResponse:
    actor = actor_of(request)
    received = actions.uploads_of(actor).filter(pk=pk).first()
    if received is None:
        return render(request, "exchange/definitions/upload.html", {"form": FileForm(), "gone": True}, status=404)
    report = received.report
    if report is None and received.job and received.job.state != Job.State.FAILED:
        return render(request, "exchange/definitions/reading.html", {"upload": received})
    if report is None or "refusal" in report:
        refusal = report["refusal"] if report else f"Reading {received.name} stopped before it was finished."
        return render(request, "exchange/definitions/upload.html", {"form": FileForm(), "refusal": refusal})
    form = PublishForm(report["forms"], posted(request))
    context = {"upload": received, "report": report, "form": form}
    if form.is_valid():
        with refusals_on(form):
            try:
                confirmed = request.POST.get("confirmed", "")
                done = actions.publish_definitions(actor=actor, upload=received, keys=form.keys(), confirmed=confirmed)
            except actions.Unconfirmed as pause:
                context |= {"notices": pause.notices, "confirmed": actions.digest_of(pause.notices)}
                return render(request, "exchange/definitions/confirm.html", context)
            messages.success(
                request,
                f"Published {', '.join(map(str, done))}. A study can now give {'it' if len(done) == 1 else 'them'}.",
            )
            return (
                redirect("catalogue:instrument", done[0].key) if len(done) == 1 else redirect("catalogue:instruments")
            )
    return render(request, "exchange/definitions/preview.html", context)


@require_safe
def form_preview(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    received = get_object_or_404(actions.uploads_of(actor_of(request)), pk=pk)
    found = (received.report or {}).get("forms", [])
    if number >= len(found):
        raise Http404
    context = {"upload": received, "findings": found[number]["findings"]}
    return render(
        request, "exchange/definitions/form.html", context | presenters.details(load_text(found[number]["text"]))
    )
