from datetime import datetime, timezone

import pytest

from grammar_parsers import InputError
from grammar_parsers.formats.files.times import Times, epoch_seconds


def utc(*parts):
    return datetime(*parts, tzinfo=timezone.utc).timestamp()


def read_all(values, dates=None, **options):
    times = Times(dates, **options)
    for row, value in enumerate(values, 1):
        times.see(value, f"row {row}")
    return [times.read(value, f"row {row}") for row, value in enumerate(values, 1)]


@pytest.mark.parametrize(
    "spelt",
    [
        1741098600, 1741098600000, "1741098600000000000", " 1741098600.0 ", "1741098600,0",
        "1.7410986E+09", "1,7410986E+09", "1,741,098,600", "1.741.098.600,00", "1 741 098 600",
        "2025-03-04T14:30:00Z", "2025-03-04 15:30:00+01:00", "2025-03-04 14:30:00 UTC",
        "20250304T143000Z", "2025-03-04 2:30 PM", "2025/03/04 14:30", "2025-03-04 09:30:00 -0500",
        "Tue, 4 Mar 2025 09:30:00 -0500 (EST)", "Tue, 04 Mar 2025 08:30:00 CST",
        "4 Mar 2025 15:30 +0100 CET", "Tue Mar 04 14:30:00 +0000 2025", "Tue Mar  4 14:30:00 2025",
        "Tue Mar 04 2025 20:00:00 GMT+0530 (India Standard Time)", "4 March 2025 2:30 PM",
        "Mar 4, 2025, 2:30\u202fpm", "March 4th, 2025 at 6:30 AM PST", "04-Mar-25 02:30 PM",
        "Dienstag, 4. März 2025 um 15:30 Uhr MEZ", "mardi 4 mars 2025 à 14h30",
        "mar, 4 de marzo de 2025, 2:30 p. m.", "2025年3月4日 14:30", "4.3.25, 14:30",
        "04.03.2025 14:30:00", "4.3.2025 klo 14.30", "14:30 4 Mar 2025", "4.3.25 14.30.00",
        "20250304143000",
    ],
)  # fmt: skip
def test_every_spelling_gives_the_same_moment(spelt):
    assert read_all([spelt]) == [utc(2025, 3, 4, 14, 30)]


def test_twelve_is_the_first_hour_of_its_half():
    found = read_all(["Mar 4, 2025", "Mar 4, 2025 12:05 AM", "Mar 4, 2025 12 PM"])
    assert found == [utc(2025, 3, 4), utc(2025, 3, 4, 0, 5), utc(2025, 3, 4, 12)]


@pytest.mark.parametrize(
    "spelt",
    [
        "yesterday", "14:30", "4 March", "31/31/2025", "30 Feb 2025", "4 Mar 2025 25:00", True,
        "4 Mar 2025 14:30 IST", "4 Mar 2025 14:30 AM", "4 jui 2025", "1.2.3", "inf", [], 10**400,
    ],
)  # fmt: skip
def test_what_is_no_time_is_refused(spelt):
    with pytest.raises(InputError, match=r"row 1: the time .* cannot be read"):
        read_all([spelt])


@pytest.mark.parametrize(
    ("values", "dates", "first"),
    [
        (["03/04/2025", "13/04/2025"], None, (2025, 4, 3)),
        (["3/4/25", "3/13/25"], None, (2025, 3, 4)),
        (["03.04.2025", "03.13.2025"], None, (2025, 3, 4)),
        (["04/04/2025"], None, (2025, 4, 4)),
        (["03/04/2025"], "mdy", (2025, 3, 4)),
        (["25/04/03"], "ymd", (2025, 4, 3)),
        (["2025-04-03"], "mdy", (2025, 4, 3)),
    ],
)
def test_the_order_is_settled_by_any_value_or_by_the_user(values, dates, first):
    assert read_all(values, dates)[0] == utc(*first)


@pytest.mark.parametrize(
    ("values", "dates", "message"),
    [
        (["04/04/2025", "03/04/2025"], None, 'row 2: the date "03/04/2025" is ambig.*--dates'),
        (["13/04/2025", "04/14/2025"], None, r'row 2: .* month first, but "13/04/2025" \(row 1'),
        (["13/04/2025"], "mdy", "row 1: .* Pass --dates dmy"),
    ],
)
def test_an_open_or_contradicted_order_is_an_error(values, dates, message):
    with pytest.raises(InputError, match=message):
        read_all(values, dates)


def test_a_value_alone_needs_its_order_only_if_ambiguous():
    assert epoch_seconds("13/04/2025") == epoch_seconds("4/13/25", "mdy") == utc(2025, 4, 13)
    with pytest.raises(ValueError, match="03/04"):
        epoch_seconds("03/04/2025")


def test_serial_days_are_told_from_seconds_since_the_start():
    assert read_all([45658.5, None], serial_days=True) == [utc(2025, 1, 1, 12), None]
    assert read_all([45658.5, 60], serial_days=True) == [45658.5, 60]


@pytest.mark.parametrize("spelt", ["1970-01-01T10:02:00Z", "1 Jan 1970 10:02"])
def test_a_date_early_in_1970_is_no_spreadsheet_day(spelt):
    times = Times(serial_days=True)
    times.see(spelt, "here")
    assert times.read(spelt, "here") == 10 * 3600 + 2 * 60
