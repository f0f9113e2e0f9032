"""Asking for a validation report, and making it."""

from django.db import transaction
from django.db.models import Max, QuerySet
from django.http import Http404
from django.utils import timezone

from epro.audit.trail import Entry, record
from epro.documents.pdf import Paper, PrintingUnavailable
from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import enqueue, report_progress
from epro.jobs.registry import HEAVY, job
from epro.reports.validation.analysing import analyse
from epro.reports.validation.models import ANALYSED, STEPS, ValidationReport
from epro.reports.validation.plans import Options
from epro.studies.designs import AnalysisPlan
from epro.studies.models import Study
from epro.studies.staff.access import Access, Permission, access_to
from epro.web.dates import shown_time

AT_ONCE = 3
NARROWED = "The access of the person who asked for it has changed since. Run it again."


def reports_of(access: Access) -> QuerySet[ValidationReport]:
    """The study's reports, newest first. Someone who works at some sites gets those that draw on no other."""
    reports = access.study.validation_reports.select_related("job", "asked_by").defer("content", "pdf", "workbook")
    if access.site_ids is not None:
        scopes = access.study.validation_reports.values_list("pk", "site_ids")
        reports = reports.filter(
            pk__in=[pk for pk, sites in scopes if sites is not None and access.site_ids.issuperset(sites)]
        )
    return reports.order_by("-number")


@transaction.atomic
def order_report(*, access: Access, plan: AnalysisPlan, paper: Paper = Paper.A4) -> ValidationReport:
    access.require(Permission.ANALYSE)
    if access.actor.user_id is None:
        raise ValueError("A report needs a member of staff to ask for it.")
    options = Options(access, plan.instrument)
    options.check(plan)
    Study.objects.select_for_update(no_key=True).get(pk=access.study.pk)  # numbers are given in turn
    reports = access.study.validation_reports
    if reports.filter(asked_by=access.actor.user_id, job__in=Job.objects.unfinished()).count() >= AT_ONCE:
        raise Refused(f"You already have {AT_ONCE} reports being made. Wait for one of them to finish.")
    visits = " and ".join(options.offered["main"][key] for key in (plan.main, plan.follow_up) if key)
    title = ", ".join(filter(None, (options.instrument.short_title, visits, options.offered["only"].get(plan.only))))
    report = reports.create(
        number=(reports.aggregate(last=Max("number"))["last"] or 0) + 1,
        title=title[:300],
        analysis=plan.model_dump(),
        paper=paper,
        site_ids=_sites(access),
        asked_by_id=access.actor.user_id,
    )
    report.job = enqueue(make_report, report_id=report.pk)
    report.save(update_fields=["job"])
    record(access.actor, Entry("validation.ordered", access.study, report, new=plan.model_dump(exclude_defaults=True)))
    return report


@job("reports.validation", queue=HEAVY, max_attempts=2)
def make_report(*, report_id: int) -> None:
    from epro.reports.validation.files import pdf_of  # only a worker needs these
    from epro.reports.validation.workbook import workbook_of

    unmade = ValidationReport.objects.filter(pk=report_id, made_at=None)
    if (order := unmade.select_related("study", "asked_by").first()) is None:
        return
    access, study, now = _access_for(order), order.study, timezone.now()
    source = {
        "Study": f"{study.name} ({study.key})" + ", synthetic data" * study.synthetic,
        "Report": f"Number {order.number}, asked for by {order.asked_by.name}",
        "Data as they stood at": shown_time(now),
    }
    report = analyse(access, AnalysisPlan.model_validate(order.analysis), source)
    report_progress(ANALYSED, STEPS)
    heading = f"{study.name}. Validation report {order.number}: {order.title}"
    try:
        pdf = pdf_of(report, identification=heading, made_at=now, paper=Paper(order.paper), synthetic=study.synthetic)
    except PrintingUnavailable:  # the page says so, and the figures are still wanted
        pdf = None
    made = {"content": report.as_data(), "digest": report.provenance.digest, "workbook": workbook_of(report)}
    with transaction.atomic():
        if unmade.update(made_at=now, pdf=pdf, **made):
            facts = {"digest": report.provenance.digest, "questionnaires": report.provenance.rows}
            record(access.actor, Entry("validation.made", study, order, new=facts))


def _access_for(order: ValidationReport) -> Access:
    try:
        access = access_to(order.asked_by.actor, order.study)
    except Http404:
        raise Refused(NARROWED) from None
    if not access.can(Permission.ANALYSE) or _sites(access) != order.site_ids:
        raise Refused(NARROWED)
    return access


def _sites(access: Access) -> list[int] | None:
    return None if access.site_ids is None else sorted(access.site_ids)
