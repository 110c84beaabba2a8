"""One row of the table of words, and how it is matched against a header or a label."""

import re
from functools import cached_property

from compcov.names import fold

_MARKS = {"*": r"\w*", "_": r"[ _.'-]{0,2}"}


class Concept:
    """The words for one thing, by language. `words.py` says how they are written."""

    def __init__(self, *, ambiguous: str = "", **by_language: str) -> None:
        self.clear_words = " ".join(by_language.values()).split()
        self.ambiguous_words = ambiguous.split()

    def __or__(self, other: "Concept") -> "Concept":
        return Concept(
            mixed=" ".join(self.clear_words + other.clear_words),
            ambiguous=" ".join(self.ambiguous_words + other.ambiguous_words),
        )

    @property
    def words(self) -> list[str]:
        return self.clear_words + self.ambiguous_words

    @property
    def pattern(self) -> str:
        """A regular expression for any of the words, in text that `fold` has been through."""
        return _pattern(self.words)

    @property
    def clear_pattern(self) -> str:
        """Like `pattern`, without the ambiguous words."""
        return _pattern(self.clear_words)

    def matches(self, text: str) -> bool:
        """Whether the whole text is one of the words, whatever its letter case and accents."""
        return bool(self._compiled.fullmatch(fold(text)))

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern)


def _pattern(words: list[str]) -> str:
    spelt = ("".join(_MARKS.get(c) or re.escape(c) for c in fold(word)) for word in words)
    return f"(?:{'|'.join(dict.fromkeys(spelt))})"
