from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def form_page(
    request: HttpRequest, form: BaseForm, title: str, action: str, cancel: str, intro: str = ""
) -> HttpResponse:
    context = {"form": form, "title": title, "action": action, "cancel": cancel, "intro": intro}
    return render(request, "accounts/form.html", context)
