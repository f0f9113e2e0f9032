"""What real projects use beyond plain fields: other forms and events, tags, pictures, and rules that cannot be kept."""

import base64
import io
from datetime import datetime

import pytest
from PIL import Image

from instruments.formats import Rank
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import HEADERS, Field
from instruments.logic import apply_logic
from instruments.scoring import score
from tests.instruments.formats.redcap.test_reading import convert, form, table, zipped

OFTEN = "0, Never | 1, Sometimes | 2, Often"


def png():
    Image.new("RGB", (4, 3), "red").save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def test_tags_and_validations_become_the_definitions_own_keys():
    instrument, found = form(
        Field(
            "aids",
            type="checkbox",
            choices="1, Stick | 8, Other: {which} | 9, None",
            required="y",
            annotation="@NONEOFTHEABOVE='9'",
        ),
        Field("which", type="text", branching="[aids(8)] = '1'"),
        Field("job", type="dropdown", choices="1, Paid | 2, Something else", validation="autocomplete"),
        Field("job_text", type="text", branching="[job] = 2"),
        Field("mail", type="text", validation="email"),
        Field("tel", type="text", validation="phone_australia"),
        Field("at", type="text", validation="datetime_dmy", max="now"),
        Field("walk", type="text", validation="time_mm_ss", max="06:00"),
        Field("staff", type="text", required="y", annotation="@HIDDEN-SURVEY"),
    )
    items = instrument.items
    assert [(each.label, each.exclusive) for each in items["aids"].options] == [
        ("Stick", False),
        ("Other", False),
        ("None", True),
    ]
    assert [(items[name].host, items[name].host_option) for name in ("which", "job_text")] == [("aids", 8), ("job", 2)]
    assert [items[name].format for name in ("t", "mail", "tel", "walk")] == [
        "line",
        "email",
        "phone",
        "minutes_seconds",
    ]
    assert (items["aids"].required, items["staff"].required, items["job"].searchable) == ("must", "", True)
    assert (items["at"].type, items["at"].latest, items["walk"].max) == ("datetime", "now", 360)
    assert not {"aids", "which", "job", "mail"} & found.keys()


@pytest.mark.parametrize(
    ("reference", "name", "origin"),
    [
        ("[sex]", "sex", ("about", "sex", "latest", "")),
        ("[event-name][sex]", "sex", ("about", "sex", "same_visit", "")),
        ("[first-event-name][a]", "first_a", ("f", "a", "first", "")),
        ("[previous-event-name][a]", "latest_a", ("f", "a", "latest", "")),
        ("[week_4_arm_1][sex]", "week_4_sex", ("about", "sex", "week_4", "")),
        ("[sex][first-instance]", "first_sex", ("about", "sex", "first", "")),
        ("[record-dag-label]", "site", ("", "", "", "site")),
    ],
)
def test_rules_formulas_and_texts_read_from_elsewhere(reference, name, origin):
    instrument, _ = form(
        Field("x", type="yesno", label=f"Was it {reference}?", branching=f"{reference} = 1"),
        Field("y", type="calc", choices=f"{reference} + 1"),
        Field("sex", "about", type="radio", choices="1, Male | 2, Female"),
    )
    [source] = [each.source for each in instrument.attributes.values()]
    assert (source.form, source.item, source.at, source.detail) == origin
    assert (instrument.items["x"].text, str(instrument.items["x"].show_if)) == (f"Was it {{{name}}}?", f"{name} = 1")
    assert score(instrument, {}, attributes={name: 2})["y"].value == 3


def test_a_score_that_rests_on_a_lost_rule_is_withheld_on_every_form_and_reported_first():
    fields = [
        Field("m", "f", type="yesno", label="<b>M</b>", branching="[user-role-name] = 'x'"),
        Field("then", "f", type="yesno", label="Then", branching="[m] = 1"),
        Field("sound", "f", type="yesno", label="Sound"),
        *(
            Field(name, "f", type="calc", label=name, choices=formula)
            for name, formula in {"s1": "[then]", "s2": "sum([s1], 1)", "s3": "[sound]"}.items()
        ),
        Field("s4", "f", type="calc", label="s4", choices="[sound]", branching="[gone] = 1"),
        Field("q", "g", type="yesno", label="Q"),
        Field("s5", "g", type="calc", label="s5", choices="sum([q], [m])"),
    ]
    conversion = convert(table([HEADERS, *fields]))
    first, second = (each.instrument for each in conversion.definitions)
    results = score(first, {"m": 1, "then": 1, "sound": 1}) | score(second, {"q": 1}, attributes={"m": 1})
    assert {name: each.value for name, each in results.items()} == {
        "s1": None,
        "s2": None,
        "s3": 1,
        "s4": None,
        "s5": None,
    }
    assert "depends on m, whose skip rule could not be carried over" in results["s1"].reason
    assert {each.field for each in conversion.findings[:4]} == {"s1", "s2", "s4", "s5"}
    assert [each.rank for each in conversion.findings[3:5]] + [conversion.findings[-1].rank] == [
        Rank.SCORE,
        Rank.ASKED,
        Rank.DETAIL,
    ]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("[b] = 1", [None, 12]), ("[x] >= 10", [None, 12]), ("1 = 0", [4, 12]), ("[y] > 0", [None, None])],
)
def test_a_score_keeps_to_its_own_rule(rule, expected):
    instrument, _ = form(
        Field("x", type="calc", choices="[a] * 2", branching=rule), Field("y", type="calc", choices="[x]")
    )
    assert [score(instrument, answers)["y"].value for answers in ({"a": 2}, {"a": 6, "b": 1})] == expected


def test_a_question_hidden_by_a_later_dont_know_is_asked_first_and_may_be_left():
    instrument, _ = form(
        Field("age", type="text", validation="integer", branching="[dk(1)] = 0 and [a] > 0", required="y"),
        Field("dk", type="checkbox", choices="1, Don't know"),
    )
    hidden = [apply_logic(instrument, answers, None, None, None)[1] for answers in ({"a": 1, "age": 40}, {"a": 1}, {})]
    assert (hidden, instrument.items["age"].required) == ([{"dk"}, set(), {"age"}], "")


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        (Field(type="calc", choices="datediff([t1], [t2], 'm')"), 0.5),
        (Field(type="calc", choices="datediff([t2], '00:45', 's', true)"), -75),
        (Field(type="calc", choices="if([t2] > '01:59', 1, 0)"), 1),
        (Field(type="calc", choices="datediff([at], 'now', 'h')"), 2.5),
        (Field(type="calc", choices="datediff([clock], 'now', 'm')"), 75),
        (Field(type="calc", choices="datediff([s1], [s2], 's')"), 45),
        (Field(type="text", annotation="@CALCDATE([d], 7, 'd') @HIDDEN"), "2027-01-06"),
        (Field(type="text", annotation="@CALCTEXT(concat(upper([t]), ': ', [r:label]))"), "KNEE: Often"),
    ],
)
def test_formulas_on_times_dates_and_words(field, expected):
    kinds = {
        "clock": "time",
        "t1": "time_mm_ss",
        "t2": "time_mm_ss",
        "at": "datetime_ymd",
        "s1": "datetime_seconds_ymd",
        "s2": "datetime_seconds_ymd",
    }
    asked = [Field(name, type="text", validation=kind) for name, kind in kinds.items()]
    instrument, _ = form(*asked, Field("r", type="radio", choices=OFTEN), field._replace(name="x"))
    typed = {
        "clock": "09:15",
        "t1": "01:30",
        "t2": "02:00",
        "at": "2027-01-10 08:00",
        "d": "2026-12-30",
        "t": "knee",
        "r": "2",
    }
    typed |= {"s1": "2027-01-10 08:00:30", "s2": "2027-01-10 08:01:15"}
    answers = {name: instrument.items[name].clean(text) for name, text in typed.items()}
    result = score(instrument, answers, now=datetime.fromisoformat("2027-01-10 10:30"))["x"]
    assert (result.text or result.value) == expected


@pytest.mark.parametrize(
    ("choices", "labels"),
    [
        ("1, Left|right | 2, Both", ["Left|right", "Both"]),
        ("1, Left | right | 2, Both", ["Left | right", "Both"]),
        ("1, One | 2, Left|right, or both | 3, No", ["One", "Left|right, or both", "No"]),
        ("a, One | b, Left|right", ["One", "Left|right"]),
        ("1, Yes | No", ["Yes", "No"]),
    ],
)
def test_a_bar_that_may_be_in_a_label_is_always_named(choices, labels):
    found, faults = read_choices(Field(type="radio", choices=choices))
    assert (list(found.values()), "bar (|)" in faults[0]) == (labels, True)


def test_a_total_box_under_like_questions_is_their_sum():
    rows = [Field(name, "f", type="radio", label="How often?", choices=OFTEN) for name in "ab"]
    total = Field("tot", "f", type="text", label="Total score", validation="integer")
    instrument = convert(table([HEADERS, *rows, total])).definitions[0].instrument
    assert (list(instrument.items), score(instrument, {"a": 2, "b": 1})["tot"].value) == (["a", "b"], 3)


def test_pictures_come_from_labels_and_attachments():
    inline = f'Point<img alt="A body &amp; head" src="data:image/png;base64,{base64.b64encode(png()).decode()}">'
    rows = [
        Field("a", "f", type="yesno", label=inline),
        *(Field(name, "f", type="descriptive", label="See") for name in "bc"),
    ]
    files = {
        "instrument.csv": table([HEADERS, *rows]),
        "attachments/b/map.png": png(),
        "attachments/c/leaflet.pdf": "%PDF",
    }
    conversion = convert(zipped(**files))
    instrument = conversion.definitions[0].instrument
    assert [(each.text, each.image) for each in instrument.items.values()] == [
        ("Point", "a"),
        ("See", "a"),
        ("See", ""),
    ]
    assert (instrument.items["a"].image_description, instrument.images["a"].width) == ("A body & head", 4)
    assert [each.field for each in conversion.findings] == ["b", "c"]
