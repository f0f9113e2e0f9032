from django import forms
from django.conf import settings
from django.http import QueryDict

from epro.studies.models import ConsentText, Participant, Study
from epro.studies.participants.consent import MOST_CHARACTERS
from epro.web.forms import DateField, RevisionForm

LANGUAGES = dict(settings.LANGUAGES)


class VersionForm(RevisionForm):
    """The form for a new version of the consent information, which starts from the last version's texts."""

    def __init__(self, study: Study, data: QueryDict | None) -> None:
        last = study.consent_versions.last()
        bodies = {f"text_{text.language}": text.body for text in last.texts.all()} if last else {}
        super().__init__(data, initial={"revision": study.revision, **bodies})
        for code, name in LANGUAGES.items():
            widget = forms.Textarea({"rows": 12 if code == "en" or f"text_{code}" in bodies else 3, "dir": "auto"})
            self.fields[f"text_{code}"] = forms.CharField(
                label=f"In {name}", required=False, max_length=MOST_CHARACTERS, widget=widget
            )
        if last:
            self.fields["ask_again"] = forms.TypedChoiceField(
                label="Must those who have already agreed be asked again?",
                choices=[("no", "No: their consent still counts"), ("yes", "Yes: before they answer anything more")],
                coerce=lambda answer: answer == "yes",
                widget=forms.RadioSelect,
                error_messages={"required": "Say whether those who have already agreed must be asked again."},
            )

    def texts(self) -> dict[str, str]:
        return {code: body for code in LANGUAGES if (body := self.cleaned_data.get(f"text_{code}"))}


class TextField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, text: ConsentText) -> str:
        return f"{text.version}, in {LANGUAGES.get(text.language, text.language)}"


class PaperForm(RevisionForm):
    text = TextField(ConsentText.objects.none(), label="What they signed", empty_label=None)
    agreed_on = DateField(label="Date of signing")

    def __init__(self, participant: Participant, data: QueryDict | None) -> None:
        texts = ConsentText.objects.filter(version__study=participant.study).select_related("version").defer("body")
        texts = texts.order_by("-version__number", "pk")
        likeliest = min(
            texts, key=lambda text: (-text.version.number, text.language != participant.language), default=None
        )
        initial = {"revision": participant.revision, "text": likeliest, "agreed_on": participant.today()}
        super().__init__(data, initial=initial)
        field = self.fields["text"]
        assert isinstance(field, TextField)
        field.queryset = texts
