"""Options that several analyses take, and the parsers of their values."""

import re
from collections.abc import Mapping
from typing import Any

from compcov.analyses.common.analysis import Option
from compcov.data import cells
from compcov.errors import CompcovError
from compcov.stats import needs
from compcov.stats.covariance.partial import check_order


def real(text: str) -> float:
    value = cells.number(text.replace(",", "."), ".")
    if value is None:
        raise CompcovError(f"'{text[:40]}' is not a number.")
    return value


def whole(text: str) -> int:
    if not re.fullmatch(r"\s*[0-9]{1,30}\s*", text):
        raise CompcovError(f"'{text[:40]}' is not a whole number, such as 0, 1 or 2.")
    return int(text)


def level(text: str) -> float:
    value = real(text[:-1]) / 100 if text.endswith("%") else real(text)
    needs.level(value, "The level")
    return value


def _items(text: str) -> list[str]:
    """Split a typed list. With semicolons between the items, a comma can be a decimal mark."""
    items = [item for item in re.split(r"[;\s]+" if ";" in text else r"[,\s]+", text) if item]
    if not items:
        raise CompcovError("Give numbers with commas between them, as in 1,3.")
    return items


def reals(text: str) -> list[float]:
    """Read a list of numbers or fractions, as in 1,-1/2,-1/2."""
    values = []
    for item in _items(text):
        top, slash, bottom = item.partition("/")
        if slash and not real(bottom):
            raise CompcovError(f"'{item}' divides by zero.")
        values.append(real(top) / real(bottom) if slash else real(top))
    return values


def wholes(text: str) -> list[int]:
    return [whole(item) for item in _items(text)]


def choice(name: str, help: str, choices: Mapping[str, str], **more: Any) -> Option:
    """An option among named values; the first is the default."""

    def parse(text: str) -> str:
        needs.one_of(text.lower(), tuple(choices), "choice")
        return text.lower()

    first = next(iter(choices))
    return Option(
        name, f"{help} (default: {first})", parse, choices=choices, suggest=lambda _: first, **more
    )


ALPHA = Option("alpha", "the significance level (default: 0.05)", level, "LEVEL")
CORRELATIONS = Option("corr", "work on correlation matrices, as after CORR", None)
RESAMPLING = (
    Option("resamples", "add p-values from N resamples; 999 is usual", whole, "N"),
    Option(
        "rng",
        "the seed of the resamples (default: drawn, and shown)",
        whole,
        "S",
        spelling="--seed",
    ),
)
ORDER = Option(
    "q",
    "the number of axes (default: 1)",
    whole,
    "N",
    suggest=lambda groups: "1",
    check=lambda groups, q: check_order(q, groups.p),
)
ADJUST = choice(
    "adjust",
    "the allowance for several tests",
    {
        "holm": "Holm's: always valid",
        "hommel": "Hommel's: a little more powerful",
        "sidak": "Sidak's",
        "bonferroni": "Bonferroni's",
        "none": "no allowance",
    },
)
TEXTBOOK = Option("textbook", "as SPSS and R: no variance floor, and classical errors", None)
MODEL = (
    Option("model", 'factors and how they combine, as in "a*b + c(a*b)"', str, "TERMS"),
    Option("error", "the term to test against (default: the residual)", str, "TERM"),
    Option("ss_type", "type of sums of squares (default: 3)", whole, "1|2|3", spelling="--type"),
)
EFFECT = Option("effect", "the term to analyse, if the model has several", str, "TERM")
PLANE = Option(
    "plane",
    "the two axes to draw (default: 1,2)",
    wholes,
    "A,B",
    suggest=lambda groups: "1,2",
    check=lambda groups, axes: needs.plane(axes, groups.p),
)
