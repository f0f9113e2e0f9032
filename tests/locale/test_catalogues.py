"""If one of these fails, run scripts/translations.py and do as it says."""

import gettext
from io import BytesIO

import pytest
from babel.messages import Catalog
from django.conf import settings
from django.utils import translation

from scripts import translations

LANGUAGES = [code for code, _ in settings.LANGUAGES if code != "en"]


@pytest.fixture(scope="module")
def in_source():
    return {(message.context, message.id) for message in translations.source_messages() if message.id}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_catalogue_is_current_complete_compiled_and_marked(language, in_source):
    catalogue = translations.read(language)
    assert {(message.context, message.id) for message in catalogue if message.id} == in_source
    assert list(translations.faults(catalogue)) == []
    assert translations.MARK in catalogue.header_comment
    shipped = translations.paths()[language].with_suffix(".mo").read_bytes()
    old, new = (gettext.GNUTranslations(BytesIO(each))._catalog for each in (shipped, translations.compiled(catalogue)))
    assert old | {"": ""} == new | {"": ""}


@pytest.mark.parametrize("words", ["", "Hola", "Hola %(nombre)s", "<b>Hola %(name)s", "100% %(name)s"])
def test_an_empty_or_broken_translation_is_a_fault(words):
    catalogue = Catalog(locale="es")
    catalogue.add("Hello %(name)s", words)
    assert len(list(translations.faults(catalogue))) == 1


def test_arabic_counts_in_its_own_forms():
    with translation.override("ar"):
        said = [
            translation.ngettext("About %(minutes)s minute", "About %(minutes)s minutes", n) % {"minutes": n}
            for n in (1, 2, 5, 15)
        ]
    assert said == ["نحو دقيقة واحدة", "نحو دقيقتين", "نحو 5 دقائق", "نحو 15 دقيقة"]
