"""Dates as units of time, and back."""

from datetime import datetime

import pytest

from lotwright.core import Clock, InputError

HOURS = Clock(datetime(2027, 3, 1, 6), "hours")


def test_a_date_is_the_time_since_the_start_and_a_number_stays():
    assert [HOURS.time(each) for each in (datetime(2027, 3, 1, 4, 30), 7)] == [-1.5, 7]


def test_a_date_needs_a_start():
    with pytest.raises(InputError, match="2027-03-01 00:00: a date needs the setting start"):
        Clock(None, "days").time(datetime(2027, 3, 1))


def test_times_are_shown_to_the_minute_or_in_short_units_to_the_second():
    assert HOURS.words(1.509) == "2027-03-01 07:31"
    assert Clock(HOURS.start, "minutes").words(1.509) == "2027-03-01 06:01:31"
    assert Clock(None, "hours").shown(0.1 + 0.2) == 0.3
    assert HOURS.shown(1e12) == 1e12


def test_a_length_has_a_unit_only_where_there_is_a_start():
    assert [HOURS.length(1), HOURS.length(2.5), Clock(None, "hours").length(1)] == [
        "1 hour",
        "2.5 hours",
        "1",
    ]
