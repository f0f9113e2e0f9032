from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_tables2 import RequestConfig

from epro.errors import Refused
from epro.outreach.listing import MessageFilter, MessageTable
from epro.outreach.messages import read_message, retry_message
from epro.outreach.models import Message
from epro.outreach.worklist import letters_to_print, within
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@study_view(Permission.COORDINATE)
def outbox(request: HttpRequest, access: Access) -> HttpResponse:
    filters = MessageFilter(access, request.GET)
    table = MessageTable(filters)
    RequestConfig(request, paginate={"per_page": 25}).configure(table)
    context = {"access": access, "filters": filters, "table": table, "letters": letters_to_print(access).count()}
    return render(request, "outreach/outbox.html", context)


@study_view(Permission.COORDINATE)
def message(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    found = get_object_or_404(within(access, Message.objects.select_related("mail")), pk=pk)
    if request.method == "POST":
        try:
            retry_message(actor=access.actor, message=found)
            messages.success(request, "The message is back in the outbox, and will be tried again.")
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect("outreach:message", access.study.key, pk)
    email = read_message(actor=access.actor, message=found, fallback_url=request.build_absolute_uri("/"))
    context = {"access": access, "item": found, "participant": found.visit.participant, "email": email}
    return render(request, "outreach/message.html", context)
