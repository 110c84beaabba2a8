"""The times that labels such as `age8`, `6w`, `1 year` and `baseline` stand for."""

import re
from collections import Counter
from collections.abc import Sequence

from compcov.names import fold

_NUMBER_AND_UNIT = re.compile(r"([0-9]{1,9}(?:[.,][0-9]+)?)[ _-]*([a-z]*)")
_TRAILING_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_MEASURE_AND_OCCASION = (
    r"(?P<measure>.+)[ _.-](?P<occasion>[^ _.-]+)",
    r"(?P<occasion>[^ _.-]+)[ _.-](?P<measure>.+)",
    r"(?P<measure>.*\D)(?P<occasion>\d+)",
)
BEFORE = 1  # the first of the stages
_OF_TREATMENT = r"(?:[ _-]?(?:treat|trait|trat|tratt|test|op|tx|surg|interv|therap|behandl)\w*)?"
_STAGES = [
    re.compile(f"(?:{words}){_OF_TREATMENT}")
    for words in (
        "pre|before|baseline|base|bl|initial|initiale|inicial|iniziale|start|avant|debut|antes"
        "|inicio|prima|vor|vorher|anfang|beginn",
        "mid|during|pendant|durante",
        "post|after|final|finale|end|debond|apres|fin|despues|depois|dopo|nach|nachher|ende",
        "follow[ _-]?up|fu|retention|suivi|contention|seguimiento",
    )
]
_DAYS = {
    r"d|j|days?|jours?|dias?|giorn[oi]|tage?": 1.0,
    r"w|wks?|weeks?|sem|semaines?|semanas?|settiman[ae]|wochen?": 7.0,
    r"m|mos?|months?|mois|mes|meses|mes[ei]|monate?": 365.25 / 12,
    r"y|yrs?|years?|ans?|anos?|ann[oi]|jahre?": 365.25,
}


def times_in(labels: Sequence[str]) -> list[float] | None:
    """None unless each label holds one number of its own. Mixed units become the smallest."""
    found = [_NUMBER_AND_UNIT.findall(fold(label)) for label in labels]
    if any(len(parts) != 1 for parts in found):
        return None
    times = [float(parts[0][0].replace(",", ".")) for parts in found]
    units = [_days_in(parts[0][1]) for parts in found]
    lengths = [days for days in units if days]
    if len(set(lengths)) > 1:
        if any(days is None and time for time, days in zip(times, units, strict=True)):
            return None
        times = [time * (days or 0) / min(lengths) for time, days in zip(times, units, strict=True)]
    return times if len(set(times)) == len(labels) else None


def several_measures(names: Sequence[str]) -> list[str]:
    """The measures, if the names cross two or more of them with occasions, as SNA_T0 does."""
    for pattern in _MEASURE_AND_OCCASION:
        found = [re.fullmatch(pattern, _TRAILING_UNIT.sub("", name)) for name in names]
        parts = [(part["measure"], fold(part["occasion"])) for part in found if part]
        measures = Counter(measure for measure, _ in parts)
        occasions = Counter(occasion for _, occasion in parts)
        repeated = [measure for measure, times in measures.items() if times > 1]
        if len(repeated) > 1 and max(occasions.values()) > 1:
            return repeated
    return []


def have_units(labels: Sequence[str]) -> bool:
    found = [_NUMBER_AND_UNIT.fullmatch(fold(label)) for label in labels]
    return all(parts and _days_in(parts[2]) for parts in found)


def tells_time(word: str) -> bool:
    return bool(stage(word)) or have_units([word])


def stage(label: str) -> int:
    """From 1, its place in `_STAGES`; or 0 for another word."""
    places = (place for place, pattern in enumerate(_STAGES, 1) if pattern.fullmatch(fold(label)))
    return next(places, 0)


def _days_in(unit: str) -> float | None:
    return next((days for words, days in _DAYS.items() if re.fullmatch(words, unit)), None)
