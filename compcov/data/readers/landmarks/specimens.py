"""What every landmark file comes to, and the numbers in it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite, nan

from compcov.errors import CompcovError
from compcov.stats.linalg import Array

_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_MISSING = ("na", "nan", "?")
_LARGEST = 1e100  # so that squares stay finite


@dataclass(frozen=True, eq=False)
class Specimen:
    """`points` are (landmarks, dimensions), with NaN where one is missing.

    `labels` describe the specimen, and `point_labels` name its points, if the format does.
    """

    name: str
    source: str
    line: int
    points: Array
    scale: float | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    point_labels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Contents:
    """`wireframe` joins landmarks, from 1. `curve_points` were passed over.

    `converted_from` are the units that the file's coordinates had, other than millimetres.
    """

    specimens: list[Specimen]
    wireframe: tuple[tuple[int, int], ...] = ()
    curve_points: int = 0
    converted_from: tuple[str, ...] = ()


def fault(source: str, line: int, problem: str) -> CompcovError:
    return CompcovError(f"{source}, line {line}: {problem}")


def name_from_file(source: str) -> str:
    """A file's name, without its folders and its ending."""
    return re.sub(r"(?i)(\.mrk)?\.[^.]*$", "", source.rsplit("/", 1)[-1])


def is_coordinate(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) or word.lower() in _MISSING


def coordinate(word: str, source: str, line: int) -> float:
    """Read one coordinate, with either decimal mark."""
    if word.lower() in _MISSING:
        return nan
    value = float(word.replace(",", ".")) if _NUMBER.fullmatch(word) else nan
    if not isfinite(value) or abs(value) > _LARGEST:
        raise fault(source, line, f"'{word[:30]}' is not a coordinate. Correct it.")
    return value


def whole(word: str, source: str, line: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word):
        raise fault(source, line, f"'{word[:30]}' is not a number of {what}. Correct it.")
    return int(word)
