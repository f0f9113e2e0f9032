"""Numbers as patients type them. Babel is the other program that knows how each place writes them."""

from decimal import Decimal

import pytest
from babel.numbers import format_decimal
from hypothesis import given
from hypothesis import strategies as st

from instruments.errors import AmbiguousNumber, AnswerError
from instruments.items import Item
from instruments.typed_numbers import as_typed, read_typed


def number(**keys):
    return Item(id="n", type="number", text="?", label="?", part="main", **keys)


STEPS, ANY = number(whole=True, min=0, unit="steps"), number()
WEIGHT, DAYS = number(min=20, max=300, unit="kg"), number(whole=True, min=0, max=92, unit="Tage")
LANGUAGES = ["en", "de", "fr", "es", "ar", "pl"]
PLACES = ["en_GB", "en_US", "de_DE", "de_AT", "de_CH", "fr_FR", "fr_CA", "es_ES", "es_MX", "ar_EG", "ar_MA", "pl_PL"]
pairs = st.tuples(st.sampled_from(LANGUAGES), st.sampled_from(LANGUAGES))
decimals = st.integers(0, 4).flatmap(lambda places: st.decimals(-2_000_000, 2_000_000, places=places))
thousandths = st.decimals(1, 999, places=3)


@pytest.mark.parametrize(
    ("item", "languages", "typings", "meant"),
    [
        (STEPS, "de de", ["10.000", "10 000", "10000", "10'000", "10.000 Steps", "10\u202f000"], 10000),
        (STEPS, "en en", ["10,000", "10 000", " 10,000steps ", "１０，０００"], 10000),
        (STEPS, "es es", ["10.000", "10,000"], 10000),
        (STEPS, "ar ar", ["١٠٬٠٠٠", "١٠،٠٠٠", "\u200f١٠٠٠٠", "۱۰۰۰۰"], 10000),
        (STEPS, "de en", ["1.234.567", "1,234,567"], 1234567),
        (ANY, "de de", ["10.000"], 10000),
        (ANY, "de en", ["1.234,5", "1,234.5", "1 234,5", "1234.50"], 1234.5),
        (ANY, "en en", ["1.234", "1,2340", "١٫٢٣٤"], 1.234),
        (ANY, "de fr", ["1,234"], 1.234),
        (ANY, "de en", ["0.125", "0,125", ",125"], 0.125),
        (ANY, "fr fr", ["-3,5", "\u22123,5", "- 3.5"], -3.5),
        (WEIGHT, "fr en", ["72,5", "72.5", "٧٢٫٥", "72,5 kg", "72.5KG"], 72.5),
        (WEIGHT, "es es", ["72,500", "72.500"], 72.5),
        (DAYS, "de de", ["1 Tag", "1 Tage", "01", "1,", "1,0"], 1),
        (DAYS, "de de", ["", "  ", "\u200f"], None),
    ],
)
def test_what_has_one_meaning_is_read(item, languages, typings, meant):
    assert [read_typed(item, typed, languages.split()) for typed in typings] == [meant] * len(typings)


@pytest.mark.parametrize(
    ("item", "languages", "typed", "readings"),
    [
        (STEPS, "en en", "10.000", [10000, 10]),
        (STEPS, "de de", "10,000", [10000, 10]),
        (STEPS, "de en", "10.000", [10000, 10]),
        (STEPS, "en de", "10,500", [10500]),
        (ANY, "en en", "10.000", [10000, 10]),
        (ANY, "de de", "3.250", [3250, 3.25]),
        (ANY, "en de", "1.234", [1234, 1.234]),
        (ANY, "es es", "1,234", [1234, 1.234]),
        (WEIGHT, "de de", "72.500", [72.5]),
    ],
)
def test_what_has_two_is_asked(item, languages, typed, readings):
    with pytest.raises(AmbiguousNumber) as asked:
        read_typed(item, typed, languages.split())
    assert asked.value.readings == readings


@pytest.mark.parametrize(
    ("item", "typings"),
    [
        (ANY, ["3-4", "3 4", "1,2,3", "1.234.5", "1,234,56", "12 34", "1e3", "NaN", "1½", "10²", ".", "-", "9" * 5000]),
        (WEIGHT, ["160 lb", "72 g", "72k", "kg", "1.200", "19,9"]),
        (DAYS, ["10.000", "93", "2,5", "10,00", "3 Wochen"]),
    ],
)
def test_what_is_no_allowed_number_is_refused(item, typings):
    for typed in typings:
        with pytest.raises(AnswerError):
            read_typed(item, typed, ["de", "de"])


@given(decimals | thousandths, st.sampled_from(PLACES), st.sampled_from(LANGUAGES), st.booleans())
def test_a_number_written_the_local_way_is_read_rightly_or_asked(meant, place, other, whole):
    meant = Decimal(int(meant)) if whole else meant
    typed = format_decimal(meant, locale=place, decimal_quantization=False, numbering_system="default")
    try:
        read = read_typed(number(whole=whole), typed, [place[:2], other])
    except AmbiguousNumber as asked:
        read = asked.readings
    assert float(meant) in (read if isinstance(read, list) else [read])


@given(st.floats(-1e15, 1e15) | (decimals | thousandths).map(float), pairs, st.booleans())
def test_a_stored_number_posted_back_unchanged_stays_the_same(stored, languages, limited):
    item = number(min=stored - 1, max=stored + 1) if limited else ANY
    assert read_typed(item, as_typed(item, stored, languages), languages) == stored


@given(thousandths.map(float), pairs, pairs)
def test_a_page_posted_after_a_change_of_language_never_changes_the_number(stored, before, after):
    try:
        read = [read_typed(ANY, as_typed(ANY, stored, before), after)]
    except AmbiguousNumber as asked:
        read = asked.readings
    assert stored in read


@given(st.text("0123456789٠٧.,٫٬ '-+kg") | st.text(), pairs)
def test_any_text_gives_an_allowed_answer_or_a_refusal(typed, languages):
    try:
        read = read_typed(WEIGHT, typed, languages)
    except AnswerError:
        return
    assert read is None or 20 <= read <= 300
