from xml.etree import ElementTree

import pytest
from django.utils import translation

from epro.documents.charts import Band, Point, Reference, Scale, Series, line_chart

PERCENT = Scale(0, 100, "higher")


def drawn(*rows, scale=PERCENT, labels=None):
    series = [
        Series(f"Arm {number}", [Point(each, str(each)) if isinstance(each, int | float) else each for each in row])
        for number, row in enumerate(rows, 1)
    ]
    labels = labels or [f"Month {number}" for number in range(1, len(rows[0]) + 1)]
    return ElementTree.fromstring(line_chart(title="Pain", labels=labels, series=series, scale=scale))


def reader(chart, low=0, high=100):
    """Turns a height into a value as a person would: by the labelled ends of the axis."""
    ticks = {each.text: float(each.get("y")) - 4.55 for each in chart.findall("{*}text[@text-anchor='end']")}
    bottom, top = ticks[str(low)], ticks[str(high)]
    return lambda y: pytest.approx(low + (high - low) * (bottom - float(y)) / (bottom - top), abs=0.02)


def texts(chart):
    return [each.text for each in chart.findall(".//{*}text")]


@pytest.mark.parametrize(
    "values", [[72.5], [0, 100], [10, 20, None, 40, 0], [None, None], [5, 0, 9, 33.3, 41, 50, 66, 70, 88, 90, 100, 97]]
)
def test_each_point_sits_at_its_value_in_order(values):
    chart = drawn(values)
    circles = chart.findall("{*}circle")
    assert [reader(chart)(each.get("cy")) for each in circles] == [each for each in values if each is not None]
    across = [float(each.get("cx")) for each in circles]
    assert across == sorted(set(across))


def test_the_axis_covers_the_whole_range_whatever_the_values():
    chart = drawn([50, 53], scale=Scale(15, 91))
    assert [reader(chart, 15, 91)(each.get("cy")) for each in chart.findall("{*}circle")] == [50, 53]


def test_the_line_does_not_cross_a_gap():
    chart = drawn([10, 20, None, 40, 50])
    assert len(chart.findall("{*}path[@stroke-width='2']")) == 2
    assert "Month 2: 20; Month 3: no value; Month 4: 40" in chart.findtext("{*}desc")


def test_many_visits_are_labelled_sparsely_but_always_the_latest():
    labels = [each for each in texts(drawn([50] * 12)) if each.startswith("Month")]
    assert labels == ["Month 3", "Month 6", "Month 9", "Month 12"]


def test_bands_and_the_better_direction_are_named():
    chart = drawn([5], scale=Scale(0, 100, "lower", [Band("None", 0, 0), Band("Low", 0, 10), Band("High", 10, 100)]))
    assert {"None", "Low", "High", "Lower is better"} <= set(texts(chart))
    assert [reader(chart)(each.get("y")) for each in chart.findall("{*}rect")] == [0, 10, 100]


def test_a_reference_sample_is_shaded_no_further_than_the_scale():
    chart = drawn([5], scale=Scale(0, 100, reference=Reference("Reference sample", 83.7, 19.5)))
    shade = chart.find("{*}rect")
    top, height = float(shade.get("y")), float(shade.get("height"))
    assert (reader(chart)(top + height), reader(chart)(top)) == (64.2, 100)


def test_series_differ_in_more_than_colour_and_show_their_intervals():
    chart = drawn([Point(40, "40", (30, 55)), 50], [60, 70])
    assert len({each.get("stroke-dasharray") for each in chart.findall("{*}path[@stroke-width='2']")}) == 2
    assert len(chart.findall("{*}circle")) == 2
    assert {"Arm 1", "Arm 2"} <= set(texts(chart))
    corners = chart.find("{*}path[@stroke-width='1.2']").get("d").split("L")
    assert [reader(chart)(corner.split()[1]) for corner in (corners[0], corners[-1])] == [30, 55]


def test_labels_stay_text_and_numbers_are_not_localised():
    with translation.override("de"):
        chart = drawn([33.3], labels=['<b x="1">&'])
    assert '<b x="1">&' in texts(chart)
    assert "," not in chart.find("{*}circle").get("cy")
    assert not chart.findall(".//*[@style]")


def test_a_series_must_match_the_labels():
    with pytest.raises(ValueError, match="every label"):
        drawn([1, 2], labels=["Baseline"])
