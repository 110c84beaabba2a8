"""The value of an expression in each row of a table.

A missing cell makes the result missing. A condition is 1 where it is true, 0 where it is false,
and NaN where a missing cell leaves it open.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compcov import ways
from compcov.data import cells, dates
from compcov.data.dataset import Column, Dataset, text_column
from compcov.errors import CompcovError
from compcov.notes import Remedy
from compcov.stats.linalg import Array
from compcov.study.expressions import DURATIONS, Call, Chain, Constant, Expression, Reference

# In binary, 82.1 - 78.1 falls just short of 4. Numbers this close, for their size, are equal.
_ROUNDING = 1e-12
_LARGEST_SLIP = 1e-6  # so that long identifiers stay apart
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d.*")  # the only text whose order means something
_TIGHT_COMMA = re.compile(r"(?<![\w.])([0-9]+),(?=([0-9]+)(?![\w.]))")
_ARITHMETIC: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
_UNDEFINED = {
    "/": "divides by zero",
    "log": "takes the logarithm of zero or of a negative value",
    "sqrt": "takes the square root of a negative value",
}
# The signs of left less right for which each comparison holds.
_SIGNS = {"==": [0], "!=": [-1, 1], "<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1]}


@dataclass(frozen=True, eq=False)
class Condition:
    truth: Array


Value = Column | Condition


class Evaluator:
    """`labels_met` says, for each label that is compared with a column, whether any cell has it."""

    def __init__(self, table: Dataset) -> None:
        self.table = table
        self.labels_met: dict[tuple[str, str], bool] = {}

    def value(self, expression: Expression, rows: Array) -> Value:
        """Evaluate an expression. An undefined result is an error only in the True `rows`."""
        match expression:
            case Constant(str(label)):
                return text_column("", "text", [cells.clean(label)], np.zeros(len(rows), dtype=int))
            case Constant(number):
                return Column("", "number", np.full(len(rows), number))
            case Reference(name):
                return self.table.column(name)
            case Chain(operators=("and" | "or", *_)):
                return self._logic(expression, rows)
            case Chain(operators=(first, *_)) if first in _SIGNS:
                return self._comparisons(expression, rows)
            case Chain(operands, operators, text):
                result = self.numbers(operands[0], rows)
                for operator, operand in zip(operators, operands[1:], strict=True):
                    both = [result, self.numbers(operand, rows)]
                    result = self._calculated(operator, both, rows, text)
                return Column("", "number", result)
            case Call():
                return self._call(expression, rows)

    def numbers(self, expression: Expression, rows: Array) -> Array:
        return self._as_numbers(self.value(expression, rows), rows)

    def truth(self, expression: Expression, rows: Array) -> Array:
        value = self.value(expression, rows)
        if not isinstance(value, Condition):
            raise CompcovError(
                f"'{_written(expression)}' is a value, and a condition is needed there. Compare "
                "it with something, as in age >= 12 or sex == 'F'."
            )
        return value.truth

    def _as_numbers(self, value: Value, rows: Array) -> Array:
        if isinstance(value, Condition):
            return value.truth
        if value.numbers is not None:
            return self.table.values(value.name, rows) if value.faults else value.numbers
        codes, labels = value.categories()
        numbers = [cells.number(label, ".") for label in labels]
        if None in numbers:
            holder = f"Column '{value.name}' holds" if value.name else "The expression has"
            raise CompcovError(
                f"{holder} text, such as '{labels[numbers.index(None)][:40]}', where a number is "
                "needed. Compare text with quoted text, as in sex == 'F'."
            )
        return np.array([*numbers, np.nan], dtype=float)[codes]

    def _calculated(self, operator: str, operands: list[Array], rows: Array, text: str) -> Array:
        with np.errstate(all="ignore"):
            result = _ARITHMETIC[operator](*operands)
        known = ~np.logical_or.reduce([np.isnan(operand) for operand in operands])
        undefined = known & ~np.isfinite(result)
        if (undefined & rows).any():
            problem = _UNDEFINED.get(operator, "is too large, or not a real number")
            places = self.table.whereabouts(np.flatnonzero(undefined & rows))
            raise CompcovError(
                f"{places}: '{text[:100]}' {problem}.",
                Remedy("Correct the data, or leave those rows out first", ways.step("where")),
            )
        result[undefined | ~known] = np.nan
        if operator in ("+", "-"):
            result[_negligible(result, operands[0])] = 0
        return result

    def _logic(self, chain: Chain, rows: Array) -> Condition:
        """Each operand is asked only where those before it have not settled the answer."""
        settling = 0.0 if chain.operators[0] == "and" else 1.0
        result = np.full(len(rows), 1 - settling)
        for operand in chain.operands:
            unsettled = result != settling
            truth = self.truth(operand, rows & unsettled)
            result = np.where(unsettled & (truth != 1 - settling), truth, result)
        return Condition(result)

    def _comparisons(self, chain: Chain, rows: Array) -> Condition:
        """`10 < age < 14` holds where both comparisons do."""
        values = [self.value(operand, rows) for operand in chain.operands]
        truths = [
            self._compared(left, operator, right, rows)
            for left, operator, right in zip(values, chain.operators, values[1:], strict=False)
        ]
        return Condition(_combined(truths, settling=0))

    def _compared(self, left: Value, operator: str, right: Value, rows: Array) -> Array:
        if isinstance(left, Column) and isinstance(right, Column) and _as_text(left, right):
            signs = self._text_signs(left, right, ordered=operator not in ("==", "!="))
        else:
            first = self._as_numbers(left, rows)
            with np.errstate(over="ignore"):
                gaps = first - self._as_numbers(right, rows)
            signs = np.where(_negligible(gaps, first), 0, np.sign(gaps))
        return np.where(np.isnan(signs), np.nan, np.isin(signs, _SIGNS[operator]))

    def _text_signs(self, left: Column, right: Column, *, ordered: bool) -> Array:
        left, right = _spelt_like(left, right), _spelt_like(right, left)
        sides = [left.categories(), right.categories()]
        every = sorted({label for _, labels in sides for label in labels})
        if ordered and not all(_ISO_DATE.fullmatch(label) for label in every):
            raise CompcovError(
                "Text has no order, except for dates written like 2024-01-31. Compare it with == "
                "or in, and write numbers without quotes."
            )
        for column, other in ((left, right), (right, left)):
            if column.name and not other.name and len(other.labels) == 1 and not ordered:
                label = other.labels[0]
                self.labels_met[column.name, label] = label in column.categories()[1]
        rank = {label: number for number, label in enumerate(every)}
        first, second = (
            np.array([*(rank[label] for label in labels), np.nan])[codes] for codes, labels in sides
        )
        return np.asarray(np.sign(first - second))

    def _call(self, call: Call, rows: Array) -> Value:
        first, *others = call.arguments
        if call.function in _ARITHMETIC:
            operands = [self.numbers(argument, rows) for argument in call.arguments]
            return Column("", "number", self._calculated(call.function, operands, rows, call.text))
        if call.function in DURATIONS:
            values = (self.value(argument, rows) for argument in call.arguments)
            columns = (v if isinstance(v, Column) else as_column(v, "") for v in values)
            start, end = (dates.days(self.table, column, rows) for column in columns)
            return Column("", "number", (end - start) / dates.DAYS_IN[call.function])
        if call.function == "not":
            return Condition(1 - self.truth(first, rows))
        value = self.value(first, rows)
        if call.function == "in":
            _check_commas(call, value)
            truths = [self._compared(value, "==", self.value(item, rows), rows) for item in others]
            return Condition(_combined(truths, settling=1))
        codes, labels = as_column(value, "").as_written().categories()
        if call.function == "missing":
            return Condition((codes < 0).astype(float))
        pieces = [piece.strip() or None for piece in map(_cutter(call), labels)]
        return text_column("", "text", pieces, codes)


def as_column(value: Value, name: str) -> Column:
    """A condition becomes the labels yes and no."""
    if isinstance(value, Condition):
        codes = np.nan_to_num(value.truth, nan=-1).astype(int)
        return text_column(name, "text", ["no", "yes"], codes)
    return replace(value, name=name)


def _as_text(left: Column, right: Column) -> bool:
    """A bare number is compared as a number, so that a labelled code can be named either way."""
    if any(not side.name and side.numbers is not None for side in (left, right)):
        return False
    return left.numbers is None or right.numbers is None


def _spelt_like(column: Column, other: Column) -> Column:
    """An identifier typed as 0101 equals the label '0101', and also '101'."""
    written = column.as_written()
    if written is column or set(other.labels).isdisjoint(written.labels):
        return column
    return written


def _check_commas(call: Call, value: Value) -> None:
    """Refuse `dose in (0,5)` if there is a dose of 0.5: it would be read as 0 and 5."""
    if not isinstance(value, Column) or value.numbers is None:
        return
    for whole, decimals in _TIGHT_COMMA.findall(call.text):
        number = float(f"{whole}.{decimals}")
        if number % 1 and (np.abs(value.numbers) == number).any():
            raise CompcovError(
                f"In '{call.text[:200]}', {whole},{decimals} could be one number or two. Write "
                f"{whole}.{decimals} with a point, or put a space after the comma."
            )


def _negligible(gaps: Array, sizes: Array) -> Array:
    return np.asarray(np.abs(gaps) <= np.minimum(_ROUNDING * np.abs(sizes), _LARGEST_SLIP))


def _combined(truths: list[Array], settling: float) -> Array:
    """`and`, which a 0 settles, or `or`, which a 1 settles."""
    settled = np.logical_or.reduce([truth == settling for truth in truths])
    unknown = np.logical_or.reduce([np.isnan(truth) for truth in truths])
    return np.where(settled, settling, np.where(unknown, np.nan, 1 - settling))


def _cutter(call: Call) -> Callable[[str], str]:
    """What `left` or `part` does to one label."""
    match call.arguments[1:]:
        case [Constant(float(length))] if length.is_integer():
            return lambda label: label[: min(int(length), len(label))]
        case [Constant(str(mark)), Constant(float(place))] if mark and place.is_integer() and place:
            return lambda label: dict(enumerate(label.split(mark), 1)).get(int(place), "")
    raise CompcovError(
        f"'{call.text[:100]}' needs a whole number from 1 at its end, and part a quoted separator "
        "before it. Write it like left(ID, 6) or part(ID, '_', 2)."
    )


def _written(expression: Expression) -> str:
    match expression:
        case Constant(value):
            return cells.label(value)[:100]
        case Reference(name):
            return name
        case _:
            return expression.text[:100]
