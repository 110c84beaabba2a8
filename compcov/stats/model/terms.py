"""Model terms such as `a*b + c(a*b)`.

`+` adds terms, `:` is an interaction, `a*b` (or SAS's `a|b`) is `a + b + a:b`, and `c(a)` nests c
in a. Brackets group. A column's name is written as it is, whatever signs it holds, or in quotes.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from compcov import limits
from compcov.errors import CompcovError
from compcov.messages import model as messages
from compcov.names import find

_SIGNS = "+*|:()"
_QUOTES = "`\"'"
_LONGEST_NAME = 1000  # characters searched for a name, so that a huge model is not copied each time


@dataclass(frozen=True)
class Term:
    crossed: tuple[str, ...]
    within: tuple[str, ...] = ()

    @property
    def factors(self) -> frozenset[str]:
        return frozenset(self.crossed + self.within)

    @property
    def is_interaction(self) -> bool:
        return len(self.crossed) > 1

    @property
    def name(self) -> str:
        crossed = ":".join(self.crossed)
        within = ":".join(self.within)
        return f"{crossed}({within})" if self.within else crossed


def quote(name: str) -> str:
    """A column's name as it can always stand in a model."""
    mark = next((mark for mark in _QUOTES if mark not in name), "")
    return name if name.isidentifier() else f"{mark}{name}{mark}"


def parse(text: str, columns: Sequence[str]) -> list[Term]:
    """The distinct terms of a model, those with fewer factors first."""
    parser = _Parser(unicodedata.normalize("NFC", text), columns)
    terms = parser.sum(0)
    if parser.peek():
        raise parser.fault(messages.AN_OPERATOR)
    return sorted(terms, key=lambda term: len(term.factors))


def parse_list(listed: str | Sequence[str], columns: Sequence[str]) -> list[Term]:
    """Terms with commas between them, as random ones are. `a/b` is `a, a:b`, as in R."""
    if isinstance(listed, str):
        listed = [listed] if listed in columns else listed.split(",")
    texts = []
    for text in listed:
        parts = [text] if text.strip() in columns else text.split("/")
        texts += [":".join(parts[: i + 1]) for i in range(len(parts))]
    return _distinct([term for text in texts for term in parse(text, columns)])


def factors_of(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in term.within + term.crossed))


def find_term(text: str, terms: Sequence[Term]) -> Term:
    """The term of a model that `text` names. `a*b` stands for its interaction, as in SAS."""
    wanted = parse(text, factors_of(terms))
    whole = frozenset(factors_of(wanted))
    if wanted[-1].factors == whole:
        by_all_factors = [term for term in terms if term.factors == whole]
        by_crossed_factors = [term for term in terms if frozenset(term.crossed) == whole]
        for candidates in (by_all_factors, by_crossed_factors):
            if len(candidates) == 1:
                return candidates[0]
    raise messages.no_such_term(text, (term.name for term in terms))


def _join(left: Term, right: Term) -> Term:
    within = tuple(dict.fromkeys(left.within + right.within))
    crossed = tuple(dict.fromkeys(left.crossed + right.crossed))
    not_nesting = tuple(name for name in crossed if name not in within)
    return Term(not_nesting or crossed, within)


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
        self.text = text
        self.columns = columns
        self.position = 0

    def peek(self) -> str:
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1
        return self.text[self.position : self.position + 1]

    def accept(self, signs: str) -> bool:
        sign = self.peek()
        if not sign or sign not in signs:
            return False
        self.position += 1
        return True

    def fault(self, expected: str) -> CompcovError:
        return messages.model_lacks(self.text, expected, self.position if self.peek() else None)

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
            raise self.fault(messages.A_CLOSING_BRACKET)
        return terms

    def nested(self, depth: int) -> list[Term]:
        terms = self.bracketed(depth) if self.accept("(") else [Term((self.name(),))]
        if self.accept("("):
            parents = tuple(factors_of(self.bracketed(depth)))
            on_both_sides = [name for name in factors_of(terms) if name in parents]
            if on_both_sides:
                raise messages.nested_in_itself(on_both_sides[0])
            terms = [Term(term.crossed, term.within + parents) for term in terms]
        return terms

    def name(self) -> str:
        first = self.peek()
        rest = self.text[self.position : self.position + _LONGEST_NAME]
        # The longest column that stands here wins, so that names may hold signs.
        for column in sorted(filter(None, self.columns), key=len, reverse=True):
            typed = rest[: len(column)]
            after = rest[len(column) :].lstrip()[:1]
            if typed.casefold() == column.casefold() and after in _SIGNS:
                self.position += len(column)
                return self.columns[find(typed, self.columns, "column")]
        if first and first in _QUOTES and first in rest[1:]:
            word = rest[1 : rest.index(first, 1)]
            self.position += len(word) + 2
        else:
            word = re.split(f"[{re.escape(_SIGNS)}]", rest)[0]
            if not word:
                raise self.fault(messages.A_NAME)
            self.position += len(word)
        return self.columns[find(word.strip(), self.columns, "column")]
