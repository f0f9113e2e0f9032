from collections.abc import Iterable, Sequence
from contextlib import suppress
from io import StringIO
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from epro.errors import Refused
from epro.exchange.imports import participants, uploads
from epro.exchange.imports.forms import AnswersForm, DateOrderForm, MeasuresForm, ParticipantsForm, UploadForm
from epro.exchange.imports.kinds import KINDS
from epro.exchange.imports.mapping_form import MappingForm, SettingForm
from epro.exchange.imports.occasions import find_occasion
from epro.exchange.models import Upload
from epro.responses.results.external_measures import remove_external
from epro.studies.participants.detail_fields import detail_fields
from epro.studies.participants.randomisation import is_randomised
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.downloads import CSV, attachment
from epro.web.forms import ReasonForm, form_page, posted, refusals_on
from instruments.tables import CsvWriter, Problem, group_problems

PROBLEMS_SHOWN = 200


@study_view(Permission.COORDINATE)
def import_participants(request: HttpRequest, access: Access) -> HttpResponse:
    form = ParticipantsForm(posted(request), request.FILES or None)
    return _upload_page(request, access, "participants", form, columns=detail_fields(access).items())


@study_view(Permission.COORDINATE)
def import_responses(request: HttpRequest, access: Access) -> HttpResponse:
    form = AnswersForm(access.study, posted(request), request.FILES or None)
    return _upload_page(request, access, "responses", form, blanks=[o for o in form.occasions if o.occurrence == 1])


@study_view(Permission.COORDINATE)
def import_measures(request: HttpRequest, access: Access) -> HttpResponse:
    form = MeasuresForm(posted(request), request.FILES or None)
    return _upload_page(request, access, "measures", form, measures=access.study.external_measures.all())


@study_view(Permission.SET_UP)
def remove_measure(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    measure = get_object_or_404(access.study.external_measures, pk=pk)
    form, back = ReasonForm(posted(request)), reverse("exchange:import_measures", args=[access.study.key])
    if form.is_valid():
        with refusals_on(form):
            remove_external(actor=access.actor, measure=measure, reason=form.cleaned_data["reason"])
            messages.success(request, f"{measure} is removed.")
            return redirect(back)
    intro = "All its values go too."
    return form_page(request, form, f"Remove {measure}", "Remove", back, intro, access=access, danger=True)


@study_view(Permission.COORDINATE)
def participants_template(request: HttpRequest, access: Access) -> HttpResponse:
    return _csv(f"{access.study.key}-participants.csv", [participants.template(access)])


@study_view(Permission.COORDINATE)
def responses_template(request: HttpRequest, access: Access, timepoint: str, instrument: str) -> HttpResponse:
    try:
        occasion = find_occasion(access.study, timepoint, instrument)
    except Refused:
        raise Http404 from None
    name = f"{access.study.key}-{occasion.timepoint.key}-{occasion.instrument.key}.csv"
    return _csv(name, [["code", "completed_on", *occasion.items]])


@study_view(Permission.COORDINATE)
def upload_page(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    upload = uploads.uploads_of(access.actor, access.study).filter(pk=pk).select_related("job").first()
    if upload is None:
        return render(request, "exchange/upload_gone.html", {"access": access}, status=404)
    report, form = upload.report, _form_for(request, access, upload)
    if request.method == "POST" and (done := _respond(request, access, upload, form)):
        return done
    if request.GET.get("download") == "changes":
        return _csv("changes.csv", [["code", "detail", "old", "new"], *report.get("changes", [])])
    groups = group_problems(Problem(**each) for each in report.get("problems", []))
    context = {
        "access": access,
        "upload": upload,
        "kind": KINDS[upload.kind],
        "form": form,
        "matching": isinstance(form, MappingForm) and (upload.state != Upload.State.READY or "change" in request.GET),
        "setting": isinstance(form, SettingForm),
        "report": report,
        "problems": groups[:PROBLEMS_SHOWN],
        "problem_count": len(groups),
        "changes": report.get("changes", [])[:PROBLEMS_SHOWN],
        "failed": upload.is_busy and (upload.job is None or upload.job.state == upload.job.State.FAILED),
        "randomises": upload.kind == "participants" and is_randomised(access.study),
    }
    return render(request, "exchange/upload.html", context)


@study_view(Permission.COORDINATE)
def upload_problems(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    upload = get_object_or_404(uploads.uploads_of(access.actor, access.study), pk=pk)
    columns = ["row", "column", "value", "message"]
    rows = ([problem[name] for name in columns] for problem in upload.report.get("problems", []))
    return _csv("problems.csv", [columns, *rows])


@study_view(Permission.COORDINATE)
def upload_bad_rows(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    upload = get_object_or_404(uploads.uploads_of(access.actor, access.study), pk=pk)
    return attachment(bytes(upload.bad_rows).decode(), "rows-left-out.csv", CSV)


def _form_for(request: HttpRequest, access: Access, upload: Upload) -> DateOrderForm | MappingForm | SettingForm:
    data, targets = None if "confirm" in request.POST else posted(request), KINDS[upload.kind].targets
    if upload.state == Upload.State.ASKING and "setting" in upload.report:
        return SettingForm(upload.report["setting"], data)
    if upload.state in uploads.OPEN and request.GET.get("setting") in ("sheet", "encoding"):
        return SettingForm(request.GET["setting"], data)
    if upload.state in uploads.OPEN and targets and "columns" in upload.report:
        with suppress(Refused):  # the schedule has changed, as checking again will say
            return MappingForm(upload, targets(access, upload.options), data)
    return DateOrderForm(data)


def _respond(
    request: HttpRequest, access: Access, upload: Upload, form: DateOrderForm | MappingForm | SettingForm
) -> HttpResponse | None:
    if "discard" in request.POST:
        try:
            uploads.discard_upload(actor=access.actor, upload=upload)
            return redirect(KINDS[upload.kind].route, access.study.key)
        except Refused as refusal:
            messages.error(request, str(refusal))
    elif "confirm" in request.POST:
        # Another tab may have changed how the file is read since this preview was shown.
        if request.POST["confirm"] in ("", str(upload.job_id)):
            uploads.confirm_upload(actor=access.actor, upload=upload)
    elif not isinstance(form, DateOrderForm) and request.POST.get("reading") != str(upload.job_id):
        messages.warning(request, "The file has been read again since that page was shown. This is how it stands.")
    elif not form.is_valid():
        return None
    elif isinstance(form, DateOrderForm):
        uploads.choose_date_order(actor=access.actor, upload=upload, order=form.cleaned_data["order"])
    else:
        uploads.check_again(actor=access.actor, upload=upload, options=form.options())
    return redirect(request.path)


def _upload_page(request: HttpRequest, access: Access, kind: str, form: UploadForm, **guide: Any) -> HttpResponse:
    if form.is_valid():
        file, study = form.cleaned_data["file"], access.study
        options = form.options() | {"ask_unlikely": True}
        upload = uploads.upload_table(
            actor=access.actor, study=study, kind=kind, name=file.name, content=file.read(), options=options
        )
        return redirect("exchange:upload", study.key, upload.pk)
    return render(
        request, f"exchange/import_{kind}.html", {"access": access, "form": form, "kind": KINDS[kind]} | guide
    )


def _csv(name: str, rows: Iterable[Sequence[object]]) -> HttpResponse:
    text = StringIO("\ufeff")  # without the mark, Excel does not read UTF-8
    text.seek(1)
    writer = CsvWriter(text)
    for row in rows:
        writer.write(row)
    return attachment(text.getvalue(), name, CSV)
