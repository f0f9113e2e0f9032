"""How every set-up form is shown, saved and, where visits are at stake, confirmed."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify

from epro.coordination.setup.preview import preview
from epro.errors import Conflict, Refused
from epro.studies.models import Study
from epro.studies.setup.timepoints import Unconfirmed
from epro.studies.staff.access import Access
from epro.web.forms import RevisionForm, posted


class SetupForm(RevisionForm):
    """A set-up form, whose fields are named for the arguments of its action."""

    def __init__(self, request: HttpRequest, study: Study, row: Any = None) -> None:
        super().__init__(posted(request))
        self.study, self.row = study, row
        self.initial = {name: getattr(row, name) for name in self.fields if hasattr(row, name)}
        self.initial["revision"] = study.revision
        self.prepare()

    def prepare(self) -> None:
        """Adds what depends on the study."""

    def arguments(self) -> dict[str, Any]:
        return dict(self.cleaned_data)


def key_field() -> forms.CharField:
    help_text = "Its short name in files and commands, which cannot be changed later. Left empty, it is made for you."
    return forms.CharField(max_length=40, required=False, help_text=help_text)


def key_from(name: str) -> str:
    return slugify(name).replace("-", "_")[:40].strip("_")


class KeyedForm(SetupForm):
    """A form that adds a row, or changes one. Only a new row's key is asked for."""

    named_by = "name"

    def __init__(self, request: HttpRequest, study: Study, row: Any = None) -> None:
        super().__init__(request, study, row)
        if row is None:
            self.fields["key"] = key_field()

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        key = self.row.key if self.row else values["key"].lower() or key_from(values[self.named_by])
        return values | {"key": key, "new": self.row is None}


def hub_url(study: Study) -> str:
    return reverse("coordination:setup", args=[study.key])


def setup_page(
    request: HttpRequest,
    access: Access,
    form: SetupForm,
    act: Callable[..., object],
    *,
    done: str = "The change is saved.",
    then: Callable[[], str] | None = None,
    template: str = "form",
    **page: Any,
) -> HttpResponse:
    context = {"access": access, "form": form, "tab": "setup", "action": "Save", "cancel": hub_url(access.study)} | page
    if form.is_valid():
        try:
            act(actor=access.actor, study=access.study, **form.arguments())
        except Unconfirmed as unconfirmed:
            sent = [(name, value) for name, values in request.POST.lists() for value in values]
            context |= {"sent": sent, "preview": preview(access, unconfirmed.timepoints)}
            return render(request, "coordination/setup/preview.html", context)
        except Refused as refusal:
            form.add_error(None, str(refusal))
            context["stale"] = isinstance(refusal, Conflict)
        else:
            messages.success(request, done)
            return redirect(then() if then else hub_url(access.study))
    return render(request, f"coordination/setup/{template}.html", context)


def removal_page(request: HttpRequest, access: Access, row: Any, act: Callable[..., object]) -> HttpResponse:
    title = f"Remove the {row._meta.verbose_name} {row}?"
    intro = "If anything still uses it, it stays, and you are told what."
    form, remove = SetupForm(request, access.study), partial(act, key=row.key)
    return setup_page(
        request, access, form, remove, done=f"{row} is removed.", title=title, intro=intro, action="Remove", danger=True
    )
