"""What the names of occasions say: their times, their stages of treatment, and their kind."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, Protocol

from compcov.names import fold
from compcov.vocabulary import words

OccasionKind = Literal["visits", "sides", "tracings", "conditions"]
KINDS: tuple[OccasionKind, ...] = ("visits", "sides", "tracings", "conditions")
BEFORE = 1  # the first of the stages

_NUMBER_AND_UNIT = re.compile(r"([0-9]{1,9}(?:[.,][0-9]+)?)[ _-]*([a-z]*)")
_TIMED = re.compile(r"([^\W\d]*)[ _-]*([0-9]{1,9})\.?[ _-]*([^\W\d]*)")
TRAILING_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_MEASURE_AND_OCCASION = (
    r"(?P<measure>.+)[ _.-](?P<occasion>[^ _.-]+)",
    r"(?P<occasion>[^ _.-]+)[ _.-](?P<measure>.+)",
    r"(?P<measure>.*\D)(?P<occasion>\d+)",
)
_LENGTH_IN_DAYS = {
    words.HOURS: 1 / 24,
    words.DAYS: 1.0,
    words.WEEKS: 7.0,
    words.MONTHS: 365.25 / 12,
    words.YEARS: 365.25,
}
_STAGES = [
    rf"{concept.pattern}(?:[ _-]?{words.OF_TREATMENT.pattern})?"
    for concept in (words.BEFORE, words.DURING, words.AFTER, words.FOLLOW_UP)
]
_TRACING = rf"{(words.TRACING | words.REPLICATE).pattern}[ _.-]?(?:no|\d+|[a-z])?"
_SIDE = words.SIDE | words.LEFT_OR_RIGHT
_CONDITION = rf"(?:.*[ _.-])?{(words.GROUP | words.TREATMENT | words.CONDITION).pattern}"
_STAGE_OR_SIDE = words.BEFORE | words.DURING | words.AFTER | words.FOLLOW_UP | words.LEFT_OR_RIGHT
_NUMBERED = words.VISIT | words.DAYS | words.WEEKS | words.MONTHS  # a year may be a cohort
_MENTION = rf"\b(?:{_STAGE_OR_SIDE.clear_pattern}|(?:t|{_NUMBERED.clear_pattern}) ?\d+)\b"


class NamedOccasions(Protocol):
    """The names of a study's occasions, and of the column that held them if one did."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def column(self) -> str | None: ...


def likely_kind(occasions: NamedOccasions) -> OccasionKind:
    """Whether occasions are visits, sides, tracings or conditions, to judge by their names."""
    column, names = fold(occasions.column or ""), [fold(name) for name in occasions.names]
    if re.fullmatch(_TRACING, column) or all(re.fullmatch(_TRACING, name) for name in names):
        return "tracings"
    if _SIDE.matches(column) or all(map(_SIDE.matches, names)):
        return "sides"
    timed = any(tells_time(name) or re.fullmatch(r"[tv][0-9]+", name) for name in names)
    treated = re.fullmatch(_CONDITION, column) or any(map(words.CONTROL.matches, names))
    return "conditions" if treated and not timed else "visits"


def mentions_occasion(heading: str) -> bool:
    """Whether a heading holds a stage, a side or a numbered visit, as "After treatment" does."""
    return bool(re.search(_MENTION, fold(heading)))


def are_numbered(labels: Sequence[str]) -> bool:
    """Whether labels count upwards after the same word, in any language: T1 (pre), T2 (post)."""
    parts = [re.match(r"(\D*)([0-9]{1,9}(?:[.,][0-9]+)?)", fold(label)) for label in labels]
    numbered = [(part[1], float(part[2].replace(",", "."))) for part in parts if part]
    if len(numbered) < max(len(labels), 2) or len({word for word, _ in numbered}) > 1:
        return False
    return all(first < second for first, second in pairwise(numbered))


def times_in(labels: Sequence[str]) -> list[float] | None:
    """The times that labels such as `age8`, `6w` and `1 year` stand for, in their smallest unit.

    None unless each label holds one number, and all the times differ.
    """
    numbers = [_NUMBER_AND_UNIT.findall(fold(label)) for label in labels]
    if any(len(parts) != 1 for parts in numbers):
        return None
    times = [float(parts[0][0].replace(",", ".")) for parts in numbers]
    units = [_days_in(parts[0][1]) for parts in numbers]
    lengths = [days for days in units if days]
    if len(set(lengths)) > 1:
        if any(days is None and time for time, days in zip(times, units, strict=True)):
            return None
        times = [time * (days or 0) / min(lengths) for time, days in zip(times, units, strict=True)]
    return times if len(set(times)) == len(labels) else None


def several_measures(names: Sequence[str]) -> list[str]:
    """The measures, if the names cross two or more of them with occasions, as SNA_T0 does."""
    for pattern in _MEASURE_AND_OCCASION:
        matches = [re.fullmatch(pattern, TRAILING_UNIT.sub("", name)) for name in names]
        parts = [(match["measure"], fold(match["occasion"])) for match in matches if match]
        measures = Counter(measure for measure, _ in parts)
        occasions = Counter(occasion for _, occasion in parts)
        repeated = [measure for measure, times in measures.items() if times > 1]
        if len(repeated) > 1 and max(occasions.values()) > 1:
            return repeated
    return []


def have_units(labels: Sequence[str]) -> bool:
    """Whether every label is a number with a unit of time, as `6w` and `1 year` are."""
    matches = [_NUMBER_AND_UNIT.fullmatch(fold(label)) for label in labels]
    return all(match and _days_in(match[2]) for match in matches)


def tells_time(label: str) -> bool:
    """Whether a label is a stage of treatment, or a number with a unit of time."""
    return bool(stage(label)) or have_units([label])


def start_after_treatment(labels: Sequence[str]) -> bool:
    """Whether the first of some visits is after the start, as `4h` and `Month 1` are.

    Years are ages. So may any one unknown unit be, but not several: 6 saat, 3 gün.
    """
    if re.search(rf"\b{words.AFTER.clear_pattern}\b", fold(labels[0])):
        return not re.search(rf"\b{words.BEFORE.clear_pattern}\b", fold(labels[0]))
    first, *later = (_TIMED.fullmatch(fold(label)) for label in labels)
    if first is None or not int(first[2]) or words.YEARS.matches(unit := first[3] or first[1]):
        return False
    return bool(_days_in(unit) or (first[3] and any(x and x[3] != unit for x in later)))


def stage(label: str) -> int:
    """The stage that a label names: 1 before treatment, 2 during, 3 after, 4 follow-up, or 0."""
    folded = fold(label)
    return next((n for n, pattern in enumerate(_STAGES, 1) if re.fullmatch(pattern, folded)), 0)


def _days_in(unit: str) -> float | None:
    return next((days for concept, days in _LENGTH_IN_DAYS.items() if concept.matches(unit)), None)
