"""The order of labels such as CS1, CS2; I, II, III; or mild, moderate, severe."""

import re
from collections.abc import Sequence

from compcov.names import fold
from compcov.vocabulary import words

ROMAN = ("0", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_NUMBERED = re.compile(r"(\D*?)(-?[0-9]{1,9}(?:\.[0-9]+)?)(\D*)")
_IN_ROMAN = re.compile(rf"(.*[ _.-]|)({'|'.join(ROMAN)})")


def in_order(labels: Sequence[str]) -> list[str] | None:
    """The labels from the least, or None if they have no plain order."""
    for place in (_number, _roman_number, _grade):
        places = [place(fold(label)) for label in labels]
        known = [one for one in places if one is not None]
        distinct = len({number for _, number in known}) == len(labels)
        if distinct and len({rest for rest, _ in known}) == 1:
            return [label for _, label in sorted(zip(known, labels, strict=True))]
    return None


def _number(label: str) -> tuple[str, float] | None:
    """The words around its number, and the number. In `CS-3` the dash is no minus."""
    match = _NUMBERED.fullmatch(label)
    if match is None:
        return None
    return f"{match[1]}#{match[3]}", abs(float(match[2])) if match[1] else float(match[2])


def _roman_number(label: str) -> tuple[str, float] | None:
    match = _IN_ROMAN.fullmatch(label)
    return (match[1], ROMAN.index(match[2])) if match else None


def _grade(label: str) -> tuple[str, float] | None:
    return next(
        (("", step) for step, grade in enumerate(words.GRADES) if grade.matches(label)), None
    )
