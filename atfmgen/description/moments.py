"""Dates and times of day, as files spell them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime

from atfmgen.settings import Word

_HHMM = re.compile(r"([0-9]{1,4})(?:[.,]0)?|([0-9]{3,4})[.,]00")
_CLOCK = re.compile(r"([0-9]{1,2})[:h]([0-9]{2})(?::[0-9]{2})?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T](00?:00(:00)?(\.0+)?Z?|12:00(:00)? ?AM)$")
_CLEAR = ("%Y-%m-%d", "%d-%b-%Y", "%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y", "%d-%b-%y")
_ORDERS = {"mdy": ("%m-%d-%Y", "%m-%d-%y"), "dmy": ("%d-%m-%Y", "%d-%m-%y")}


def minutes_of_day(word: Word) -> int:
    """From 1955, 19:55 or 7:55 PM. 2400 is the end of the day."""
    if parts := _hours_and_minutes(word.text):
        hours, minutes = parts
        if minutes < 60 and 60 * hours + minutes <= 24 * 60:
            return 60 * hours + minutes
    raise word.error(f'"{word.text}" is not a time of day.', "Write it as 1955, 19:55 or 7:55 PM.")


def _hours_and_minutes(text: str) -> tuple[int, int] | None:
    if plain := _HHMM.fullmatch(text):
        return divmod(int(plain[1] or plain[2]), 100)
    clock = _CLOCK.fullmatch(text)
    if not clock:
        return None
    hours = int(clock[1])
    if half_of_day := clock[3]:
        if hours > 12:
            return None
        hours %= 12
        if half_of_day in "pP":
            hours += 12
    return hours, int(clock[2])


def dates(words: Sequence[Word], order: str | None) -> list[date]:
    """A column of dates. Whether the month or the day comes first is settled by `order`, or by the whole column."""
    spellings = {word.text: word for word in reversed(words)}
    orders = [order] if order else list(_ORDERS)
    readings = [{text: _date(text, _ORDERS[one]) for text in spellings} for one in orders]
    readings.sort(key=lambda reading: list(reading.values()).count(None))
    best = readings[0]
    other = readings[-1]
    for word in reversed(spellings.values()):
        if best[word.text] is None:
            raise word.error(
                f'"{word.text}" is not a date, or not in the order of the others.', "Write it as 2008-04-30."
            )
        if None not in other.values() and best[word.text] != other[word.text]:
            message = f'"{word.text}" may be {best[word.text]} or {other[word.text]}.'
            raise word.error(message, "Say which with --option date-order=mdy or dmy.")
    days = (best[word.text] for word in words)
    return [day for day in days if day]


def _date(text: str, formats: Sequence[str]) -> date | None:
    plain = re.sub(r"[-/., ]+", "-", _MIDNIGHT.sub("", text))
    if re.fullmatch("[0-9]{8}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    for one in (*_CLEAR, *formats):
        with suppress(ValueError):
            day = datetime.strptime(plain, one).date()
            if 1900 < day.year < 2200:
                return day
    return None
