from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods

from epro.exchange.exports.actions import make_export, order_export
from epro.exchange.exports.codebook import pooling_warnings
from epro.exchange.exports.formats import FORMATS
from epro.exchange.exports.sdtm.mapping import Demography
from epro.reports.files.orders import files_of
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


def _formats() -> list[tuple[str, Any]]:
    label = '<strong>{}.</strong> <span class="muted">{}</span>'
    return [(name, format_html(label, each.title, each.description)) for name, each in FORMATS.items()]


class ExportForm(forms.Form):
    format = forms.ChoiceField(choices=_formats, initial="csv", widget=forms.RadioSelect)
    no_arms = forms.BooleanField(label="Leave out the arms", required=False, help_text="For a blinded analysis.")
    identifiers = forms.BooleanField(
        label="Include names, contact details and identifying answers",
        required=False,
        help_text="The audit trail records that you asked for them.",
    )

    def __init__(self, data: QueryDict | None, access: Access) -> None:
        super().__init__(data)
        if not access.can(Permission.IDENTIFY):
            del self.fields["identifiers"]
        if not (access.sees_arms and access.study.arms.exists()):
            del self.fields["no_arms"]


@require_http_methods(["GET", "POST"])
@study_view(Permission.EXPORT)
def export_page(request: HttpRequest, access: Access) -> HttpResponse:
    form = ExportForm(posted(request), access)
    if form.is_valid():
        asked = form.cleaned_data
        with refusals_on(form):
            scope = scope_of(access, identifiers=asked.get("identifiers", False), arms=not asked.get("no_arms"))
            file = order_export(scope=scope, format_name=asked["format"])
            if asked["format"] == "sdtm" and (gaps := list(Demography(scope).gaps())):
                messages.warning(request, " ".join([*gaps, "See SDTM mapping, on the Export tab."]))
            for warning in pooling_warnings(Reader(scope)):
                messages.warning(request, warning)
            return redirect("reports:file", access.study.key, file.pk)
    files = files_of(access).filter(purpose=make_export.kind)[:10]
    pooled = list(pooling_warnings(Reader(scope_of(access, arms=False))))
    return render(request, "exchange/export.html", {"access": access, "form": form, "files": files, "pooled": pooled})
