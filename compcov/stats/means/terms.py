"""Model terms such as `a*b + c(a*b)`.

`+` adds terms, `:` is an interaction, `a*b` (or SAS's `a|b`) is `a + b + a:b`, and `c(a)` nests c
in a. Brackets group. A column's name is written as it is, whatever signs it holds, or in quotes.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from compcov import limits
from compcov.errors import CompcovError
from compcov.names import find, listing

_SIGNS = "+*|:()"
_QUOTES = "`\"'"


@dataclass(frozen=True)
class Term:
    crossed: tuple[str, ...]
    within: tuple[str, ...] = field(default=())

    @property
    def factors(self) -> frozenset[str]:
        return frozenset(self.crossed + self.within)

    @property
    def name(self) -> str:
        return ":".join(self.crossed) + (f"({':'.join(self.within)})" if self.within else "")


def quote(name: str) -> str:
    """A column's name as it can always stand in a model."""
    mark = next((mark for mark in _QUOTES if mark not in name), "")
    return name if name.isidentifier() else f"{mark}{name}{mark}"


def parse(text: str, columns: Sequence[str]) -> list[Term]:
    """The distinct terms of a model, those with fewer factors first."""
    parser = _Parser(unicodedata.normalize("NFC", text), columns)
    terms = parser.sum(0)
    if parser.peek():
        raise parser.fault("+, * or :")
    return sorted(terms, key=lambda term: len(term.factors))


def factors_of(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in term.within + term.crossed))


def find_term(text: str, terms: Sequence[Term]) -> Term:
    """The term of a model that `text` names. `a*b` stands for its interaction, as in SAS."""
    wanted = parse(text, factors_of(terms))
    whole = frozenset(factors_of(wanted))
    if wanted[-1].factors == whole:
        for key in (lambda term: term.factors, lambda term: frozenset(term.crossed)):
            if len(found := [term for term in terms if key(term) == whole]) == 1:
                return found[0]
    raise CompcovError(
        f"'{text}' is not a term of the model. Choose one of {listing(t.name for t in terms)}."
    )


def _join(left: Term, right: Term) -> Term:
    within = tuple(dict.fromkeys(left.within + right.within))
    crossed = tuple(name for name in dict.fromkeys(left.crossed + right.crossed))
    return Term(tuple(name for name in crossed if name not in within) or crossed, within)


def _distinct(terms: list[Term]) -> list[Term]:
    first: dict[frozenset[str], Term] = {}
    for term in terms:
        first.setdefault(term.factors, term)
    limits.TERMS.check(len(first))
    return list(first.values())


def _interact(left: list[Term], right: list[Term]) -> list[Term]:
    return [_join(a, b) for a in left for b in right]


class _Parser:
    def __init__(self, text: str, columns: Sequence[str]) -> None:
        self.text, self.at, self.columns = text, 0, columns

    def peek(self) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def accept(self, signs: str) -> bool:
        found = self.peek() != "" and self.peek() in signs
        self.at += found
        return found

    def fault(self, expected: str) -> CompcovError:
        place = f"at character {self.at + 1}" if self.peek() else "at its end"
        return CompcovError(
            f"The model '{self.text[:200]}' lacks {expected} {place}. "
            "Write it like a*b + c(a*b), with the names of your columns."
        )

    def chain(
        self,
        signs: str,
        operand: Callable[[], list[Term]],
        combine: Callable[[list[Term], list[Term]], list[Term]],
    ) -> list[Term]:
        terms = operand()
        while self.accept(signs):
            terms = _distinct(combine(terms, operand()))
        return terms

    def sum(self, depth: int) -> list[Term]:
        limits.NESTING.check(depth)

        def interaction() -> list[Term]:
            return self.chain(":", lambda: self.nested(depth), _interact)

        def product() -> list[Term]:
            return self.chain("*|", interaction, lambda a, b: a + b + _interact(a, b))

        return self.chain("+", product, lambda a, b: a + b)

    def bracketed(self, depth: int) -> list[Term]:
        terms = self.sum(depth + 1)
        if not self.accept(")"):
            raise self.fault("a closing bracket")
        return terms

    def nested(self, depth: int) -> list[Term]:
        terms = self.bracketed(depth) if self.accept("(") else [Term((self.name(),))]
        if self.accept("("):
            parents = tuple(factors_of(self.bracketed(depth)))
            for name in set(parents) & set(factors_of(terms)):
                raise CompcovError(f"'{name}' cannot be nested in itself. Correct the model.")
            terms = [Term(term.crossed, term.within + parents) for term in terms]
        return terms

    def name(self) -> str:
        first, rest = self.peek(), self.text[self.at : self.at + 1000]
        # The longest column that stands here wins, so that names may hold signs.
        for column in sorted(filter(None, self.columns), key=len, reverse=True):
            after = rest[len(column) :].lstrip()[:1]
            if rest[: len(column)].casefold() == column.casefold() and after in _SIGNS:
                self.at += len(column)
                return self.columns[find(rest[: len(column)], self.columns, "column")]
        if first and first in _QUOTES and first in rest[1:]:
            word = rest[1 : rest.index(first, 1)]
            self.at += len(word) + 2
        else:
            word = re.split(f"[{re.escape(_SIGNS)}]", rest)[0]
            if not word:
                raise self.fault("a column's name")
            self.at += len(word)
        return self.columns[find(word.strip(), self.columns, "column")]
