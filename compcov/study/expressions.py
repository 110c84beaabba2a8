"""The parser of --where and --derive. It makes a tree of plain data, and never runs code.

From the loosest binding to the tightest: or; and; not; comparisons and `in`; + -; * /; a sign; ^.
A column's name is written as it is, whatever signs it holds, or between backticks.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isfinite

from compcov import limits
from compcov.data import cells
from compcov.errors import CompcovError
from compcov.names import find, listing, matches

# Each function, and how many arguments it takes.
FUNCTIONS = {"log": 1, "sqrt": 1, "abs": 1, "exp": 1, "missing": 1, "left": 2, "part": 3}
DURATIONS = ("days", "months", "years")
FUNCTIONS |= dict.fromkeys(DURATIONS, 2)

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.])")
_WORD = re.compile(r"\w[\w.]*")
_CALL = re.compile(r"(\w+)\s*\(")
_QUOTES = {"'": "'", '"': '"', "‘": "’", "“": "”", "«": "»"}
# Each spelling, the longer ones first, and what it means.
_COMPARISONS = {
    **{"==": "==", "!=": "!=", "<>": "!=", "<=": "<=", ">=": ">="},
    **{"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "<": "<", ">": ">"},
}
_SUMS = {"+": "+", "-": "-", "−": "-"}
_PRODUCTS = {"*": "*", "×": "*", "/": "/"}


@dataclass(frozen=True)
class Constant:
    value: float | str


@dataclass(frozen=True)
class Reference:
    column: str


@dataclass(frozen=True)
class Call:
    """A function, or one of the operators not, in, negate and ^. `text` is as it was written."""

    function: str
    arguments: tuple[Expression, ...]
    text: str


@dataclass(frozen=True)
class Chain:
    """Operands with operators of one rank between them, as in a + b - c."""

    operands: tuple[Expression, ...]
    operators: tuple[str, ...]
    text: str


Expression = Constant | Reference | Call | Chain


class UnknownColumnError(CompcovError):
    """An expression names a column that the table does not have, or not yet."""


def parse(text: str, columns: Sequence[str]) -> Expression:
    limits.EXPRESSION_LENGTH.check(len(text))
    parser = _Parser(unicodedata.normalize("NFC", text).strip(), columns)
    expression = parser.alternatives()
    if parser.rest():
        raise parser.fault("an operator, such as +, < or and")
    return expression


def may_read_dates(text: str) -> bool:
    """Whether an expression may need all the rows at once, to tell days from months."""
    return any(name.lower() in DURATIONS for name in _CALL.findall(text))


def split_formula(formula: str) -> tuple[str, str]:
    """The name and the expression of `ANB = SNA - SNB`."""
    match = re.fullmatch(r"\s*(?:`([^`]+)`\s*|([^=<>!]+))=(?!=)(.*)", formula, re.DOTALL)
    name = cells.clean(match[1] or match[2]) if match else ""
    if not match or not name:
        raise CompcovError(
            f"'{formula[:80]}' does not name its new column. Write it like ANB = SNA - SNB."
        )
    return name, match[3].strip()


def _is_letter(character: str) -> bool:
    return character.isalnum() or character == "_"


class _Parser:
    def __init__(self, text: str, columns: Sequence[str]) -> None:
        self.text = text
        self.columns = columns
        self.cursor = 0
        self.depth = 0

    def rest(self) -> str:
        while self.text[self.cursor : self.cursor + 1].isspace():
            self.cursor += 1
        return self.text[self.cursor :]

    def accept(self, *spellings: str) -> str | None:
        rest = self.rest()
        for spelling in spellings:
            if _starts_with(rest, spelling):
                self.cursor += len(spelling)
                return spelling
        return None

    def expect(self, sign: str, what: str) -> None:
        if not self.accept(sign):
            raise self.fault(what)

    def where(self) -> str:
        place = "at its end"
        if rest := self.rest():
            place = f"at character {self.cursor + 1} ({rest[:20]})"
        return f"In '{self.text[:200]}', {place}"

    def is_decimal_comma(self, place: int) -> bool:
        return bool(re.fullmatch("[0-9],[0-9]", self.text[max(place - 1, 0) : place + 2]))

    def comma_fault(self) -> CompcovError:
        return CompcovError(
            f"In '{self.text[:200]}', a comma stands within a number. Write decimal numbers with "
            "a point, as in 0.5."
        )

    def fault(self, expected: str) -> CompcovError:
        if self.is_decimal_comma(self.cursor):
            return self.comma_fault()
        return CompcovError(f"{self.where()}: {expected} should stand there. Correct it.")

    def since(self, start: int) -> str:
        return self.text[start : self.cursor].strip()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        limits.EXPRESSION_NESTING.check(self.depth)
        yield
        self.depth -= 1

    def chain(self, operators: dict[str, str], operand: Callable[[], Expression]) -> Expression:
        start = self.cursor
        operands, operations = [operand()], []
        while spelling := self.accept(*operators):
            operations.append(operators[spelling])
            operands.append(operand())
        return (
            Chain(tuple(operands), tuple(operations), self.since(start))
            if operations
            else operands[0]
        )

    def alternatives(self) -> Expression:
        return self.chain({"or": "or", "|": "or"}, self.conjunction)

    def conjunction(self) -> Expression:
        return self.chain({"and": "and", "&": "and"}, self.negation)

    def negation(self) -> Expression:
        start = self.cursor
        if len(self.column_here()) <= len("not") and self.accept("not"):
            with self.nested():
                return Call("not", (self.negation(),), self.since(start))
        return self.membership()

    def membership(self) -> Expression:
        start = self.cursor
        subject = self.chain(_COMPARISONS, self.sum)
        negated = self.accept("not")
        if negated:
            self.expect("in", "the word in")
        elif not self.accept("in"):
            return subject
        opening = self.accept("(", "[")
        if opening is None:
            raise self.fault("a list in brackets, such as ('a', 'b')")
        choices = self.arguments(")" if opening == "(" else "]")
        test = Call("in", (subject, *choices), self.since(start))
        return Call("not", (test,), test.text) if negated else test

    def arguments(self, closing: str) -> tuple[Expression, ...]:
        with self.nested():
            expressions = [self.alternatives()]
            decimal_comma = semicolon = False
            while separator := self.accept(",", ";"):
                decimal_comma |= self.is_decimal_comma(self.cursor - 1)
                semicolon |= separator == ";"
                if decimal_comma and semicolon:
                    raise self.comma_fault()
                expressions.append(self.alternatives())
        self.expect(closing, "a closing bracket")
        return tuple(expressions)

    def sum(self) -> Expression:
        return self.chain(_SUMS, self.product)

    def product(self) -> Expression:
        return self.chain(_PRODUCTS, self.signed)

    def signed(self) -> Expression:
        start = self.cursor
        sign = None if self.column_here() else self.accept(*_SUMS)
        if sign is None:
            return self.power()
        with self.nested():
            operand = self.signed()
        return operand if sign == "+" else Call("negate", (operand,), self.since(start))

    def power(self) -> Expression:
        start = self.cursor
        base = self.operand()
        if not self.accept("^", "**"):
            return base
        with self.nested():
            return Call("^", (base, self.signed()), self.since(start))

    def column_here(self) -> str:
        """The longest column's name that stands at the cursor, as it is written there."""
        rest = self.rest()
        lengths = [len(name) for name in self.columns if name and _starts_with(rest, name)]
        return rest[: max(lengths, default=0)]

    def operand(self) -> Expression:
        rest, written = self.rest(), self.column_here()
        number, call = _NUMBER.match(rest), _CALL.match(rest)
        if number and len(written) <= number.end():
            if not isfinite(float(number[0])):
                raise self.fault("a smaller number")
            self.cursor += number.end()
            return Constant(float(number[0]))
        if call and len(written) < call.end() and (call[1].lower() in FUNCTIONS or not written):
            return self.call(call)
        if written:
            return self.reference(written, len(written))
        if rest[:1] == "`":
            name = self.quoted("`")
            return self.reference(name, len(name) + 2)
        if rest[:1] in _QUOTES:
            label = self.quoted(_QUOTES[rest[0]])
            self.cursor += len(label) + 2
            return Constant(label)
        if self.accept("("):
            with self.nested():
                inner = self.alternatives()
            self.expect(")", "a closing bracket")
            return inner
        if word := _WORD.match(rest):
            return self.reference(word[0], word.end())
        raise self.fault("a column, a number or quoted text")

    def quoted(self, closing: str) -> str:
        inside, closed, _ = self.rest()[1:].partition(closing)
        if not closed:
            raise CompcovError(f"{self.where()}: a quotation mark is left open. Close it.")
        return inside

    def reference(self, name: str, length: int) -> Reference:
        try:
            column = self.columns[find(name, self.columns, "column")]
        except CompcovError as error:
            if matches(name, self.columns):
                raise
            raise UnknownColumnError(
                f"{self.where()}: {error} A label goes between quotes, as in 'F'."
            ) from error
        self.cursor += length
        return Reference(column)

    def call(self, opening: re.Match[str]) -> Call:
        start, function = self.cursor, opening[1].lower()
        if function not in FUNCTIONS:
            raise UnknownColumnError(
                f"{self.where()}: there is no function or column '{opening[1][:40]}'. "
                f"The functions are {listing(FUNCTIONS)}, and the columns {listing(self.columns)}."
            )
        self.cursor += opening.end()
        arguments = self.arguments(")")
        if len(arguments) != FUNCTIONS[function]:
            raise CompcovError(
                f"In '{self.since(start)[:200]}', {function} has {len(arguments)} arguments but "
                f"takes {FUNCTIONS[function]}. Write it like log(x), "
                "years(DOB, Date), left(ID, 6) or "
                "part(ID, '_', 2), with a point in decimal numbers."
            )
        return Call(function, arguments, self.since(start))


def _starts_with(text: str, word: str) -> bool:
    """Whether the text starts with the whole word, in any letter case."""
    if text[: len(word)].casefold() != word.casefold():
        return False
    return not (_is_letter(word[-1]) and _is_letter(text[len(word) : len(word) + 1]))
