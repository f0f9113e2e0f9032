import pytest

from instruments.formats import ConversionError
from instruments.formats.pasted import read_list

OFTEN = {1: "Never", 2: "Sometimes", 3: "Often"}
YES_OR_NO = {1: "Yes", 0: "No"}
DOCUMENT = """Knee follow-up
Please answer about the last week.

ABOUT YOU
1. What is your date of birth? ___/___/______
2. Do you smoke?  Yes / No
If yes, how many a day? ______
3. Weight: ______ kg

Section B: Your knee
4. How often did it hurt?
   a) Never
   b) Sometimes
   c) Often
5. How often was it stiff?
   a) never
   b) sometimes
   c) often.
6. Which aids {if any} do you use? (tick all that apply)
☐ Stick
☐ Other (please specify) ________
☐ None of these
"""
EMAIL = """Hi,

> 1. In the last two weeks, how often have you been bothered by feeling
> tired or low in energy?
> 1. Never
> 2. Sometimes
> 3. Often
> 2. Have you had a fall?
> 1. Yes
> 2. No (go to question 4)
> 3. Were you hurt (Y/N)?
> 4. I feel steady on my feet
> 1. Agree
> 2. Disagree

Thanks,
The clinic
"""


def read(text):
    return read_list(text).definitions[0].instrument


def answers(item):
    if item.type in {"rating", "vas"}:
        return item.min, item.max, item.min_label, item.max_label
    return {each.code: each.label for each in item.options} or item.format or item.type


@pytest.mark.parametrize(
    "saved", [str, lambda text: text.replace("\n", "\r\n\r\n"), lambda text: text.replace(". ", ".\t")]
)
def test_a_document_keeps_its_headings_options_and_skips(saved):
    conversion = read_list(saved(DOCUMENT))
    text, instrument = conversion.definitions[0]
    items = instrument.items
    assert (instrument.title, instrument.introduction) == ("Knee follow-up", "Please answer about the last week.")
    assert [answers(each) for each in items.values()][:6] == ["date", YES_OR_NO, "number", "number", OFTEN, OFTEN]
    assert (items["q1"].heading, items["q4"].heading) == ("About you", "Section B: Your knee")
    assert (str(items["q2_more"].show_if), items["q3"].text, items["q3"].unit) == ("q2 = 1", "Weight", "kg")
    assert (items["q6"].type, items["q6"].text) == ("multiple", "Which aids {{if any}} do you use?")
    assert [(each.please_say, each.exclusive) for each in items["q6"].options[1:]] == [(True, False), (False, True)]
    assert text.count("Sometimes") == 1
    assert {each.field for each in conversion.findings if "guessed" in each.reason} == {"q1", "q2_more", "q3"}


def test_an_email_is_unwrapped_and_its_numbered_options_are_told_from_its_questions():
    items = read(EMAIL).items
    assert items["q1"].text.endswith("by feeling tired or low in energy?")
    assert list(map(answers, items.values())) == [OFTEN, {1: "Yes", 2: "No"}, YES_OR_NO, {1: "Agree", 2: "Disagree"}]
    assert str(items["q3"].show_if) == "q2 != 2"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "• Alone?\no\tYes\no\tNo\no\tPrefer not to say\n• How often?\n\t- Never\n\t- Sometimes\n\t- Often",
            [YES_OR_NO, OFTEN],
        ),
        ("How often?\nNever\nSometimes\nOften\n\nAny pets?\nYes  No", [OFTEN, YES_OR_NO]),
        ("1) How often? (Never / Sometimes / Often)\n2) Sex: ☐ Male ☐ Female", [OFTEN, {1: "Male", 2: "Female"}]),
        ("Pain?\n0 1 2 3 4 5 6 7 8 9 10\nNo pain\t\tWorst", [(0, 10, "No pain", "Worst")]),
        (
            "1. Sleep?\nBadly 1 2 3 4 5 Well\n2. Rate your pain (0 = none, 10 = worst)",
            [(1, 5, "Badly", "Well"), (0, 10, "None", "Worst")],
        ),
        (
            "On a scale of 0 to 100, where 0 is dead and 100 is full health, how are you?",
            [(0, 100, "Dead", "Full health")],
        ),
        ("\tNever\tSometimes\tOften\nI woke early\t☐\t☐\t☐\nI slept badly\t☐\t☐\t☐", [OFTEN, OFTEN]),
        (
            "For each: 1 = never, 2 = sometimes, 3 = often\nQ1 I worry\nQ2. Did you:\na) miss one?\nb) take two?",
            [OFTEN] * 3,
        ),
        (
            "A1. Are you:\nMale\t☐\nFemale\t☐\nA2. How often? (never, sometimes, often)",
            [{1: "Male", 2: "Female"}, OFTEN],
        ),
        ("How sure?\n0 = Not\n1 = Quite\n2 = Very", [{0: "Not", 1: "Quite", 2: "Very"}]),
        ("Name\nAge\nEmail\nDo you drive?\nWhat time do you get up?", ["line", "number", "email", YES_OR_NO, "time"]),
        ("١. هل تدخن؟ نعم / لا", [{1: "نعم", 0: "لا"}]),
    ],
)
def test_the_ways_that_answers_are_written(text, expected):
    assert [answers(each) for each in read(text).items.values() if not each.implied] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [(" \n", "No question"), ("Why?\n" + "a" * 2001, "Line 2"), ("Why?\n" * 5001, "5,000 lines")],
    ids=["empty", "long line", "many lines"],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(ConversionError, match=cause):
        read_list(text)
