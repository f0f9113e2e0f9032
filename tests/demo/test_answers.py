"""The generator alone, on samples large enough to show the parameters that it was given."""

from statistics import correlation, fmean, stdev, variance

import pytest

from epro.demo.answers import answers_of
from epro.demo.measures import measures_of
from epro.demo.people import Person
from epro.demo.recipes import GENERAL, Recipe, recipes
from epro.studies.designs import designs
from instruments import library
from instruments.flow import Flow
from instruments.scoring import score

RECIPES = {recipe.key: recipe for recipe in recipes()}


def people(recipe, count=500):
    return [Person(recipe, number) for number in range(count)]


def sample(recipe, key, visit=0, count=500):
    instrument = library.load(key)
    return [Flow(instrument, answers_of(person, instrument, visit)).answers for person in people(recipe, count)]


def values(rows, key, score_id):
    return [value for row in rows if (value := score(library.load(key), row)[score_id].value) is not None]


def alpha(rows, key, score_id):
    counted = (list(library.load(key).scores[score_id].item_values(row).values()) for row in rows)
    table = [row for row in counted if None not in row]
    items = len(table[0])
    return items / (items - 1) * (1 - sum(map(variance, zip(*table, strict=True))) / variance(map(sum, table)))


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_a_recipe_names_only_what_exists(recipe):
    design, traits = designs()[recipe.key], {GENERAL, *recipe.traits}
    choices = {attribute.key: attribute.choices for attribute in (*design.attributes, *recipe.attributes)}
    groups = [group for characteristic in recipe.characteristics for group in characteristic]
    assert set(recipe.arms) == {arm.key for arm in design.arms}
    assert all(set(shifts) <= traits for shifts in [*recipe.arms.values(), *(group.shifts for group in groups)])
    assert all(value in (choices[key] or [value]) for group in groups for key, value in group.attributes.items())
    assert {measure.trait for measure in recipe.measures.values()} <= traits
    for key, rules in recipe.instruments.items():
        for rule in rules:
            assert rule.trait in traits
            for item in (library.load(key).questions[item_id] for item_id in rule.items):
                assert all(item.clean(answer) is not None for answer in rule.shares)


@pytest.mark.parametrize(
    ("score_id", "mean", "sd", "reliability"),
    [("effectiveness", 68.6, 20.4, 0.88), ("convenience", 83.2, 18.7, 0.90), ("global_satisfaction", 71.1, 22.6, 0.86)],
)
def test_tsqm_resembles_the_papers_sample(score_id, mean, sd, reliability):
    rows = sample(RECIPES["tsqm"], "tsqm")
    found = values(rows, "tsqm", score_id)
    assert (fmean(found), stdev(found)) == pytest.approx((mean, sd), abs=4)
    assert alpha(rows, "tsqm", score_id) == pytest.approx(reliability, abs=0.05)


def test_mtbq_bands_resemble_the_papers():
    bands = [score(library.load("mtbq"), row)["global_score"].band for row in sample(RECIPES["mtbq"], "mtbq")]
    shares = [bands.count(band) / len(bands) for band in ("none", "low", "medium", "high")]
    assert shares == pytest.approx([count / 1524 for count in (308, 385, 425, 406)], abs=0.07)


def test_an_arm_moves_a_trait_only_after_the_first_visit():
    recipe = Recipe(key="x", sites=[], traits={GENERAL: {"stability": 0.6}}, arms={"new": {GENERAL: 1}, "usual": {}})
    new, usual = ([person for person in people(recipe, 2000) if person.arm == arm] for arm in recipe.arms)

    def levels(group, visit):
        return [person.level(GENERAL, visit) for person in group]

    assert len(new) == len(usual)
    assert [fmean(levels(new, visit)) - fmean(levels(usual, visit)) for visit in (0, 1)] == pytest.approx(
        [0, 1], abs=0.15
    )
    assert correlation(levels(usual, 0), levels(usual, 1)) == pytest.approx(0.6, abs=0.06)


def test_an_item_can_follow_the_change_in_a_trait():
    rule = {"items": ["q1"], "loading": 1, "spread": 0, "shares": {1: 50, 7: 50}, "since_baseline": True}
    for person in people(Recipe(key="x", sites=[], instruments={"tsqm": [rule]}), 50):
        improved = person.level(GENERAL, 1) > person.level(GENERAL, 0)
        assert answers_of(person, library.load("tsqm"), 1)["q1"] in (7 if improved else 1, None)


@pytest.mark.parametrize("key", library.keys())
def test_an_instrument_with_no_rules_gets_valid_answers(key):
    given = [pair for row in sample(Recipe(key="x", sites=[]), key, count=20) for pair in row.items()]
    assert sum(answer is not None for _, answer in given) > len(given) / 2
    assert all(library.load(key).items[item].clean(answer) == answer for item, answer in given if answer is not None)


@pytest.mark.parametrize(("key", "score_id", "sign"), [("mtbq", "global_score", -1), ("ptss", "medical_care", 1)])
def test_with_no_rules_the_better_off_score_better(key, score_id, sign):
    instrument, everyone = library.load(key), people(Recipe(key="x", sites=[]), 100)
    scores = [score(instrument, answers_of(person, instrument, 0))[score_id].value for person in everyone]
    assert sign * correlation(scores, [person.level(GENERAL, 0) for person in everyone]) > 0.85


def test_mtbq_goes_with_the_other_measures_as_in_the_paper():
    instrument, pairs = library.load("mtbq"), []
    for person in people(RECIPES["mtbq"]):
        burden = score(instrument, answers_of(person, instrument, 0))["global_score"].value
        pairs += [(burden, measures_of(person, 0))] if burden is not None else []
    for key, published in {"hctd": 0.58, "eq5d": -0.36, "bayliss": 0.42}.items():
        found = correlation([burden for burden, _ in pairs], [measures[key] for _, measures in pairs])
        assert found == pytest.approx(published, abs=0.13), key
