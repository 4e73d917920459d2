"""Reads a time, however it is spelt, as epoch seconds."""

import math
from datetime import timezone
from email.utils import parsedate_to_datetime

from dateutil.parser import isoparse

# In seconds this is the year 5138, and in milliseconds 1973.
_FINER_THAN_SECONDS = 1e11


def epoch_seconds(value: object) -> float | None:
    """From epoch seconds or finer units, ISO 8601 or a mail date. No zone means UTC.

    Gives None for a missing value, and raises ValueError for anything else.
    """
    if isinstance(value, str):
        value = value.strip()
        try:
            value = float(value or "nan")
        except ValueError:
            return _calendar_time(str(value))
    if value is None or value != value:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e20:
        raise ValueError(value)
    while abs(value) >= _FINER_THAN_SECONDS:
        value /= 1000
    return value if math.isfinite(value) else None


def _calendar_time(text: str) -> float:
    try:
        try:
            moment = isoparse(text.removesuffix(" UTC"))
        except ValueError:
            moment = parsedate_to_datetime(text)
            # That parser drops a word that it does not know, such as PM or CEST.
            if moment.tzinfo is None and text[-1].isalpha():
                raise
        return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
    except (OverflowError, TypeError) as error:
        raise ValueError(text) from error
