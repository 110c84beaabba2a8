"""What a column's name says of it. The words themselves are in `compcov.vocabulary.words`."""

import re

from compcov.names import fold
from compcov.vocabulary import words

_ANY_START = r"(?:.*[ _.-])?"
_ANY_END = r"(?:[ _.-].*)?"
_NUMBER = words.NUMBER.pattern
_NUMBERED = rf"(?:[ _.#-]{{0,2}}{_NUMBER}\.?)?"
_TIME_UNIT = words.DAYS | words.WEEKS | words.MONTHS | words.YEARS

_IDENTIFIER = re.compile(
    rf"{_ANY_START}{words.IDENTIFIER.pattern}(?:[ _.-]?{_NUMBER})?|(?:id|n°|no)[ _.-].*"
)
# Narrower: a "plaque index" or a "leaf no" may repeat its values and still be a measurement.
_SUBJECT = re.compile(
    rf"(?:{_NUMBER}\.?[ _.-]*(?:d[eu]l? )?)?"
    rf"{(words.SUBJECT | words.PATIENT | words.CLUSTER | words.ORGANISM).pattern}{_NUMBERED}"
    rf"|{_ANY_START}{words.SUBJECT_CODE.pattern}|id[ _.-].*|{words.PATIENT_CODE.pattern}"
)
_MEASURABLE = {fold(word) for word in (*words.CLUSTER.ambiguous_words, *words.ORGANISM.words)}
_AGE = re.compile(
    rf"(?:{words.KIND_OF_AGE.pattern}[ _.-])?{words.AGE.pattern}"
    rf"(?:[ _.-](?:{words.AT.pattern}\W)?{(words.BEFORE | words.ENTRY).pattern})?"
    rf"(?:[ _.-]*[(\[]?(?:{words.IN.pattern} )?{_TIME_UNIT.pattern}[)\]]?)?"
)
_INTERVAL = re.compile(
    rf"(?:{(words.FOLLOW_UP | words.INTERVAL).clear_pattern}[ _.-]*[(\[]?(?:{words.IN.pattern} )?)"
    rf"{_TIME_UNIT.pattern}[)\]]?|{words.INTERVAL.pattern}"
)
_GROUP = re.compile(
    rf"{_ANY_START}{(words.GROUP | words.TREATMENT | words.CLASSIFICATION).pattern}"
    rf"|{words.ARM.pattern}|{words.DOSE.pattern}(?: ?[(\[].*[)\]])?"
)
_OCCASION = re.compile(
    rf"(?:{(words.VISIT | words.SIDE).pattern}|{(words.TRACING | _TIME_UNIT).clear_pattern})"
    + _NUMBERED
)
_DATE = re.compile(rf"{_ANY_START}{words.DATE.pattern}{_ANY_END}|{words.BIRTH.pattern}")
_BLOCK = re.compile(words.BLOCK.pattern + _NUMBERED)
_REPLICATE = re.compile(words.REPLICATE.pattern + _NUMBERED)
_UNIT = re.compile(_ANY_START + words.UNIT.pattern + _ANY_END)


def names_identifier(name: str) -> bool:
    """Whether a header could be that of the rows' names or numbers."""
    return bool(_IDENTIFIER.fullmatch(fold(name)))


def names_subject(name: str) -> bool:
    """Whether a header names a subject, or a cluster such as a cage or a plot."""
    return bool(_SUBJECT.fullmatch(fold(name)))


def names_measurable(name: str) -> bool:
    """Whether a header that names a subject could as well head a length or a count."""
    return fold(name) in _MEASURABLE


def names_organism(name: str) -> bool:
    return words.ORGANISM.matches(name)


def names_patient(name: str) -> bool:
    return words.PATIENT.matches(name)


def names_age(name: str) -> bool:
    """Whether a header is an age, as `âge (ans)` is. `age8` is a measurement made at that age."""
    return bool(_AGE.fullmatch(fold(name)))


def names_interval(name: str) -> bool:
    """Whether a header is the length of the follow-up, as `follow-up (months)` is."""
    return bool(_INTERVAL.fullmatch(fold(name)))


def names_time_unit(name: str) -> bool:
    return bool(re.fullmatch(_TIME_UNIT.clear_pattern, fold(name)))


def names_sex(name: str) -> bool:
    return words.SEX.matches(name)


def names_group(name: str) -> bool:
    return bool(_GROUP.fullmatch(fold(name)))


def names_occasion(name: str) -> bool:
    """Whether a header names visits, times, sides or tracings."""
    return bool(_OCCASION.fullmatch(fold(name))) and not words.NO_UNIT_IN_A_HEADER.matches(name)


def names_side(name: str) -> bool:
    return words.SIDE.matches(name)


def names_date(name: str) -> bool:
    return bool(_DATE.fullmatch(fold(name)))


def names_block(name: str) -> bool:
    """Whether a header names blocks or matched pairs: like individuals, some in each group."""
    return bool(_BLOCK.fullmatch(fold(name)))


def names_replicate(name: str) -> bool:
    return bool(_REPLICATE.fullmatch(fold(name)))


def names_sequence(name: str) -> bool:
    """Whether a header names the order of the treatments in a crossover trial."""
    return words.SEQUENCE.matches(name)


def names_unit(name: str) -> bool:
    """Whether a header is that of a column that gives each row's unit."""
    return bool(_UNIT.fullmatch(fold(name)))
