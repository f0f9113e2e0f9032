"""What must hold for every built-in definition, on seeded random answers."""

import random

import pytest

from instruments import library
from instruments.flow import Flow, State
from instruments.scoring import score

AGAINST = ("exp_", "pain_4h", "imp_", "degree")
pytestmark = pytest.mark.parametrize("key", library.keys())


def any_answer(item, chance):
    if item.type == "multiple":
        return item.clean([option.code for option in item.options if chance.random() < 0.5])
    if item.options:
        return chance.choice(item.options).code
    return item.clean(
        chance.choice([item.min, item.max, round(chance.uniform(item.min, item.max), int(not item.whole))])
    )


def responses(instrument, count):
    chance = random.Random(instrument.key)
    for _ in range(count):
        gaps = chance.choice([0, 0, 0.1, 0.5, 0.9])
        items = instrument.questions.values()
        yield chance, {item.id: None if chance.random() < gaps else any_answer(item, chance) for item in items}


def test_scores_stay_in_range(key):
    instrument = library.load(key)
    for _, answers in responses(instrument, 150):
        for name, result in score(instrument, answers).items():
            definition = instrument.scores[name]
            if result.value is None:
                assert result.reason
                assert result.band is None
            else:
                assert definition.min <= result.value <= definition.max
                assert (result.band is not None) == bool(definition.bands)


def test_a_hidden_answer_never_changes_a_score(key):
    instrument = library.load(key)
    tried = 0
    for chance, answers in responses(instrument, 60):
        flow = Flow(instrument, answers)
        hidden = [instrument.items[name] for name, state in flow.states.items() if state is State.SKIPPED]
        if hidden:
            tried += 1
            changed = answers | {item.id: any_answer(item, chance) for item in hidden}
            assert score(instrument, changed) == score(instrument, flow.answers)
    assert bool(tried) == bool(instrument.conditional)


def test_a_higher_scored_value_never_lowers_a_score(key):
    instrument = library.load(key)
    compared = 0
    for chance, answers in responses(instrument, 25):
        before = score(instrument, answers)
        for name, definition in instrument.scores.items():
            # An expectation or a later pain is subtracted, and an importance or a degree is a weight.
            item = chance.choice([each for each in definition.terms if not each.startswith(AGAINST)])
            changed = answers | {item: any_answer(instrument.items[item], chance)}
            old, new = definition.item_values(answers)[item], definition.item_values(changed)[item]
            after = score(instrument, changed)[name].value
            if None not in (old, new, before[name].value, after):
                compared += 1
                assert (new - old) * (after - before[name].value) >= 0
    assert compared


@pytest.mark.parametrize("by_section", [False, True])
def test_answering_and_going_back_always_ends_at_the_review(key, by_section):
    instrument = library.load(key)
    chance = random.Random(key)
    for _ in range(5):
        answers, returns = {}, 10
        for _ in range(len(instrument.items) + returns + 1):
            flow = Flow(instrument, answers)
            page = flow.first_open_page(by_section)
            if page is None:
                break
            pages = flow.pages(by_section)
            if returns and chance.random() < 0.3:
                returns -= 1
                page = chance.choice(pages[: pages.index(page) + 1])
            answers |= {item.id: chance.choice([None, *[any_answer(item, chance)] * 4]) for item in page.questions}
        assert flow.complete
        assert State.NOT_REACHED not in flow.states.values()
