"""Calendar dates and MJD2000, the days since 2000-01-01 00:00. Both are TDB, and the calendar is Gregorian."""

import re
from datetime import date, datetime, timedelta

from gasp.errors import InputError
from gasp.mission.values import number, quoted
from gasp.physics.bodies import DAY_S, EPHEMERIDES, MJD2000_JD

EPOCH = datetime(2000, 1, 1)
LAST_YEAR = EPOCH.year + max(system.span_mjd2000[1] for system in EPHEMERIDES.values()) / 365.25
YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)([T ].*)?")
DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}")
JULIAN_DATES = (1e6, 5e6)  # no ephemeris reaches MJD2000 numbers so large


def timestamp(mjd2000: float) -> str:
    """ISO 8601, to the nearest second."""
    return (EPOCH + timedelta(seconds=round(mjd2000 * DAY_S))).isoformat()


def calendar_day(mjd2000: float) -> str:
    """The day as 2030-04-03, or as a number beyond the years that a calendar holds."""
    try:
        return timestamp(mjd2000)[:10]
    except OverflowError:
        return f"MJD2000 {mjd2000:g}"


def read_date(value: object) -> float:
    """MJD2000, from a date, its text, or a number."""
    if isinstance(value, date):
        value = value.isoformat()
    if isinstance(value, str):
        if match := YEAR_FIRST.fullmatch(value.strip()):
            return _from_calendar(match)
        if DAY_OR_MONTH_FIRST.match(value.strip()):
            raise InputError(f"the date {quoted(value)} is ambiguous; write it year first, as in 2030-04-03")
    return _from_number(value)


def read_launch_option(option: str) -> list[str]:
    """The two ends of a window written FIRST..LAST, where four-digit integers are whole years. One end fixes both."""
    first, separator, last = (part.strip() for part in option.partition(".."))
    if not separator:
        last = first
    if _is_year(first) and _is_year(last) and first > last:
        raise InputError(f"the range from {first} to {last} is reversed; put the earlier year first")
    return [f"{first}-01-01" if _is_year(first) else first, f"{int(last) + 1}-01-01" if _is_year(last) else last]


def _is_year(end: str) -> bool:
    if not re.fullmatch(r"[1-9][0-9]{3}", end):
        return False
    if int(end) > LAST_YEAR:
        raise InputError(f"{end} is read as a year, which no ephemeris covers; write {end}.0 for MJD2000")
    return True


def _from_calendar(match: re.Match[str]) -> float:
    year, _, month, day, time = match.groups(default="")
    try:
        moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{time}")
    except ValueError:
        raise InputError(f"{quoted(match.string)} is not a date; write 2030-04-03 or 2030-04-03T12:00") from None
    if moment.tzinfo is not None:
        raise InputError(f"{quoted(match.string)} has a time zone, but dates are TDB; leave the zone out")
    return (moment - EPOCH) / timedelta(days=1)


def _from_number(value: object) -> float:
    try:
        mjd2000 = number(value)
    except InputError:
        raise InputError(f"expected a date such as 2030-04-03 or a finite number, not {quoted(value)}") from None
    if JULIAN_DATES[0] < mjd2000 < JULIAN_DATES[1]:
        meant = mjd2000 - MJD2000_JD
        raise InputError(
            f"{value} looks like a Julian date, but numbers are MJD2000; write {meant:.10g} or {calendar_day(meant)}"
        )
    return mjd2000
