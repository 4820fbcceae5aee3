from itertools import islice, product
from math import inf

import pytest

from lotwright.core import load
from lotwright.plugins.job_shop.model.calendars import calendars_of
from lotwright.plugins.job_shop.model.shifts import days_of, seconds_of
from tests.plugins.job_shop.plain import Plain
from tests.plugins.job_shop.support import operations, shop, tiny_shop


def calendar(settings=None, **tables):
    settings = {"start": "2027-03-01 00:00"} | (settings or {})
    source = shop(settings, jobs=[{"job": "P"}], operations=operations(("P", 1, "M", 1)), **tables)
    return calendars_of(load(source).data)["M"]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon", [0]),
        ("monday", [0]),
        ("Thurs.", [3]),
        ("Mon-Fri", [0, 1, 2, 3, 4]),
        ("Friday to Monday", [4, 5, 6, 0]),
        ("Mon \u2013 Wed, Sat", [0, 1, 2, 5]),
        ("Sat/Sun", [5, 6]),
        ("weekdays", [0, 1, 2, 3, 4]),
    ],
)
def test_days_are_read_as_planners_type_them(text, days):
    assert days_of(text) == days


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("6:00", 6),
        ("06:30:00", 6.5),
        ("24:00", 24),
        ("6", 6),
        ("0630", 6.5),
        ("10 pm", 22),
        ("12am", 0),
    ],
)
def test_times_of_day_are_read_as_planners_type_them(text, hours):
    assert seconds_of(text) == 3600 * hours


@pytest.mark.parametrize("text", ["24:01", "6:60", "13pm", "0.25", "6.30", "early"])
def test_doubtful_times_of_day_are_refused(text):
    with pytest.raises(ValueError, match="not a time of day"):
        seconds_of(text)


def test_shifts_join_across_sunday_night_and_reach_in_from_before_the_start():
    shifts = [
        {"day": "Sun", "from": "22:00", "to": "6:00"},
        {"day": "Mon", "from": "6:00", "to": "8:00"},
    ]
    stretches = list(islice(calendar(shifts=shifts).stretches(), 2))
    assert stretches == [pytest.approx((0, 8)), pytest.approx((166, 176))]


def test_shifts_round_the_clock_are_no_calendar():
    assert not calendar(shifts=[{"day": "Mon-Sun", "from": "6:00", "to": "6:00"}]).has_breaks


def test_work_that_fills_a_shift_but_for_rounding_ends_with_it():
    days = calendar(shifts=[{"day": "Mon-Fri", "from": "0:00", "to": "0:18"}])
    assert days.place(0.1, 0, 0, 0.2, True, False)[1] == pytest.approx(0.3)
    assert days.place(0.1, 0, 0, 0.2, False, False)[1] == pytest.approx(0.3)


def test_distant_times_take_no_longer_than_near_ones():
    shifts = [{"day": "Mon-Fri", "from": "6:00", "to": "22:00"}]
    minutes = calendar(
        {"time_unit": "minutes"}, shifts=shifts, downtime=[{"from": 1e12, "to": 2e12}]
    )
    assert minutes.end_at(80 * 60 * 10**6) == pytest.approx(
        (10**6 - 1) * 10_080 + 118 * 60, abs=1e-3
    )
    assert minutes.place(0, 0, 0, 961, False, False) == (inf, inf)


@pytest.mark.parametrize("seed", range(12))
def test_a_step_ends_when_trying_every_hour_says(seed):
    source = tiny_shop(seed)
    plain, data = Plain(source), load(source).data
    for machine, own in calendars_of(data).items():
        for case in product((0, 7, 30), (0, 9, 50), (0, 3), (2, 6), (True, False)):
            end = own.place(*case, data.settings.early_changeovers)[1]
            assert end == pytest.approx(plain.soonest(machine, *case))
