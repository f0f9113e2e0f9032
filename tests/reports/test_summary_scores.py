"""Expected scores are worked by hand from the scoring rules."""

import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.reports.summary.actions import view_summary
from epro.responses.entry.answering import save_answers
from epro.studies.models import Participant
from instruments import library
from tests import cast
from tests.cast import TSQM_MIXED
from tests.reports.reading import row

MTBQ_ITEMS = [f"q{number}" for number in (1, 2, 4, 5, 6, 7, 8, 11, 12, 13)]


def burden(*codes):
    return dict.fromkeys(MTBQ_ITEMS, 0) | dict(zip(MTBQ_ITEMS, codes, strict=False))


def each(prefix, value):
    return {f"{prefix}_{letter}": value for letter in "abcdefghi"}


def title(instrument, score):
    return library.load(instrument).scores[score].title


def test_a_baseline_shows_its_scores_their_range_and_the_wording_notice(participant, fetch):
    cast.complete(participant, "tsqm", TSQM_MIXED)
    html = fetch(participant).text
    assert row(html, "Effectiveness 0 to 100, higher is better") == ["66.7"]
    assert row(html, "Side effects") == ["62.5"]
    assert html.count("<svg") == 4
    assert "Bands, thresholds and reference values are not established" in html
    assert "Reference sample: mean 68.6, SD 20.4, n = 280." in html
    assert "Change from" not in html


def test_change_is_set_against_measurement_error(followed, fetch):
    # Thresholds: effectiveness 19.6, side effects 18.7, convenience 16.4.
    html = fetch(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 1, "q5": 4})).text
    assert row(html, "Effectiveness") == ["66.7", "44.4", "−22.2 worse beyond measurement error"]
    assert row(html, "Side effects") == ["62.5", "68.8", "+6.3 better within measurement error"]
    assert row(html, "Convenience") == ["83.3", "83.3", "0.0 no change"]


def test_zero_is_a_score_and_a_rise_in_burden_is_worse(followed, fetch):
    html = fetch(followed("mtbq", burden(), burden(4, 4, 1))).text
    first, second, change = (cell.lower() for cell in row(html, title("mtbq", "global_score")))
    assert first.startswith("0.0 no")
    assert second.startswith("! 22.5 high")
    assert change == "+22.5 worse"
    assert row(html, "q13")[0].endswith("(0)")


def test_too_few_answers_give_the_reason_and_no_band_chart_or_change(followed, fetch):
    html = fetch(followed("mtbq", {"q1": 4}, {"q1": 4})).text
    unscorable = "Not scorable Needs at least 5 of its 10 questions; 1 was answered."
    unscorable += " Whatever the missing answers are, it is 10.0 to 100.0."
    assert row(html, title("mtbq", "global_score")) == [unscorable, unscorable, "No score at Baseline"]
    assert "<svg" not in html


def test_without_a_baseline_the_change_names_the_visit_that_it_is_from(followed, fetch):
    html = fetch(followed("tsqm", None, TSQM_MIXED, TSQM_MIXED)).text
    assert row(html, "Effectiveness") == ["No answers", "66.7", "66.7", "0.0 from Week 1 no change"]


def test_the_change_names_its_visit_when_the_latest_has_no_score(followed, fetch):
    html = fetch(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 7}, None)).text
    assert row(html, "Effectiveness")[2:] == ["Due", "+11.1 better at Week 1 within measurement error"]


def test_a_draft_and_a_response_not_yet_scored_show_no_number(participant, fetch):
    draft = cast.start(participant, "tsqm")
    save_answers(actor=participant.actor, response=draft, answers={"q1": 7, "q2": 7})
    assert row(fetch(participant).text, "Effectiveness") == ["In progress"]
    cast.complete(participant, "tsqm", TSQM_MIXED, scored=False)
    assert row(fetch(participant).text, "Effectiveness") == ["Being scored"]


def test_twelve_visits_with_a_gap_are_all_in_the_tables_and_the_chart(followed, fetch):
    visits = [burden(*[1] * min(week, 10)) for week in range(12)]
    visits[5] = None
    html = fetch(followed("mtbq", *visits)).text
    values = ["0.0", "2.5", "5.0", "7.5", "10.0", "no value", "15.0", "17.5", "20.0", "22.5", "25.0", "25.0"]
    assert re.findall(r"(?:Baseline|Week \d+): (no value|\d+\.\d)", html) == values
    tabled = re.findall(r'class="figure">(\d+\.\d)<', re.sub(r'<td class="change".*?</td>', "", html, flags=re.DOTALL))
    assert sorted(tabled) == sorted(value for value in values if value != "no value")


def test_mtsm_awaits_its_follow_up_and_is_then_scored_with_it(db, fetch):
    participant = cast.make_participant(cast.make_study("mtsm"))
    cast.complete(participant, "mtsm", each("exp", 4) | each("imp", 100))
    html = fetch(participant).text
    assert "awaits the follow-up" in html
    assert "Not scorable" not in html
    cast.complete(participant, "mtsm", each("out", 4) | each("sat", 10), "month6")
    html = fetch(participant).text
    assert "awaits the follow-up" not in html
    assert row(html, f"{title('mtsm', 'total')} 0 to 100,") == ["60.0"]
    assert html.count("<figure") == 2  # the total, and raw satisfaction


def test_a_supplementary_score_is_listed_but_is_no_headline(followed):
    participant = followed("ptss", {f"q{number}": 1 for number in range(34, 46)})
    (section,) = view_summary(actor=CONSOLE, participant=participant).sections
    assert "side_effects_linear" not in [each.trend.score.id for each in section.headlines.rows]
    assert {each.trend.score.id: each.cells[0].text for each in section.further.rows}["side_effects_linear"] == "80.0"
    assert [chart.title for chart in section.charts] == [title("ptss", "side_effects")]


def test_scores_on_different_scales_or_medications_are_not_passed_off_as_comparable(followed, fetch):
    participant = followed("tsqm", TSQM_MIXED, None)
    summed = library.source("tsqm").replace("percent_of_range:", "sum:", 1).replace("under: 40", "under: 10")
    publish(actor=CONSOLE, source=summed, name="new.yaml")
    Participant.objects.filter(pk=participant.pk).update(attributes={"medication": "Otheramide"})
    cast.complete(participant, "tsqm", TSQM_MIXED, "week1")
    html = fetch(participant).text
    assert row(html, "Effectiveness")[2] == "The scale changed between versions"
    assert "Medication was not the same at every visit" in html
    assert "version or wording changed" in html


def test_with_several_instruments_each_score_is_given_once(followed, fetch):
    participant = followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 1}, gives=["tsqm9"])
    cast.complete(participant, "tsqm9", {"q1": 7, "q2": 7}, "week0")
    html = fetch(participant).text
    first, second = html.split('id="scores-tsqm9"')
    assert row(first, "Effectiveness") == ["66.7", "44.4", "−22.2 worse beyond measurement error"]
    assert row(second, "Effectiveness") == ["100.0", "Due", "No later score"]
    assert html.count('<th scope="row">Effectiveness') == 2


def test_the_number_of_queries_does_not_grow_with_visits(followed):
    def queries(participant):
        participant = Participant.objects.get(pk=participant.pk)
        with CaptureQueriesContext(connection) as made:
            view_summary(actor=CONSOLE, participant=participant)
        return len(made)

    assert queries(followed("tsqm", TSQM_MIXED)) == queries(followed("tsqm", *[TSQM_MIXED] * 6))
