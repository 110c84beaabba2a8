"""Finding what a user means among the names of columns, groups or terms."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from compcov.errors import CompcovError

# Loose searches are slow, so they stop at these sizes.
_MOST_COMPARED_NAMES = 5000
_LONGEST_COMPARED_WORD = 200
_LONGEST_RANGE = 400  # characters searched for the dash of a range
_LONGEST_QUOTED = 80  # characters of the user's word that a message repeats
_BRACKETS = re.compile(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$")
UNNAMED_MEASURE = "value"  # where the columns are named only by their group or occasion


class Headed(str):
    """A column's name, with the `path` of labels above it in a header of several rows.

    "After SNA" has the path After, SNA. It also answers to the name that it has `without` its
    headings, such as SNA.2.
    """

    path: tuple[str, ...]
    without: str

    @staticmethod
    def of(name: str, path: Sequence[str], without: str) -> "Headed":
        headed = Headed(name)
        headed.path, headed.without = tuple(path), without
        return headed

    @property
    def own(self) -> str:
        return self.path[-1]


def without_accents(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fold(name: str) -> str:
    """The name without letter case, accents or spare spaces."""
    return " ".join(without_accents(name).casefold().split())


def listing(names: Iterable[object], most: int = 12, *, last: str = "and") -> str:
    """`a, b and c`, cut short after `most` names."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    if len(words) > 1:
        return f"{', '.join(words[:-1])} {last} {words[-1]}"
    return "".join(words)


def count(number: int, noun: str) -> str:
    """A number with its noun, singular or plural: `1 row`, `2 rows`."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def least_to_most(numbers: Iterable[int]) -> str:
    """The range of some counts: `10 to 12`, or `12` if they are equal."""
    counts = sorted(numbers)
    return " to ".join(dict.fromkeys(f"{n:,}" for n in (counts[0], counts[-1])))


def _as_words(name: str) -> str:
    """Programs write a space in a name as an underscore or a full stop."""
    return re.sub(r"(?<=[^\W\d_])[_.](?=[^\W_])", " ", fold(name))


def matches(word: str, names: Sequence[str]) -> list[int]:
    """Positions of the names equal to `word`: exactly, or failing that more loosely."""
    word = unicodedata.normalize("NFC", word.strip())
    for key in (str, str.casefold, fold, _as_words):
        wanted = key(word)
        positions = [i for i, name in enumerate(names) if key(name) == wanted]
        if positions:
            return positions
    if any(isinstance(name, Headed) for name in names):
        return matches(word, [name.without if isinstance(name, Headed) else name for name in names])
    return []


def unused(name: str, names: Sequence[str]) -> str:
    """The name, changed if need be so that it matches none of the others."""
    while matches(name, names):
        name += "_"
    return name


def find(word: str, names: Sequence[str], kind: str) -> int:
    """The position of one name, or an error that offers the nearest."""
    # The screens call `Overjet (mm)` Overjet.
    positions = matches(word, names) or matches(word, [_BRACKETS.sub("", name) for name in names])
    if len(positions) == 1:
        return positions[0]
    if positions:
        rivals = listing(f"'{names[i]}'" for i in positions)
        raise CompcovError(f"'{word}' could be {rivals}. Type the {kind}'s name exactly.")
    folded = {fold(name): name for name in names[:_MOST_COMPARED_NAMES]}
    near = difflib.get_close_matches(fold(word)[:_LONGEST_COMPARED_WORD], folded, n=1)
    hint = f" Did you mean '{folded[near[0]]}'?" if near else ""
    quoted = word[:_LONGEST_QUOTED]
    raise CompcovError(f"There is no {kind} '{quoted}'.{hint} Choose from {listing(names)}.")


def choose(request: str | Sequence[str], names: Sequence[str], kind: str) -> list[int]:
    """Positions picked by names, numbers (from 1), ranges, `all` or `all but ...`.

    A name wins over a number, so that a column called `8` can be chosen.
    """
    if not isinstance(request, str):
        picked = [find(str(word), names, kind) for word in request]
    elif matches(request, names):
        picked = [find(request, names, kind)]
    elif request.strip().lower() in ("all", "*"):
        picked = list(range(len(names)))
    elif rest := re.fullmatch(r"(?is)\s*(?:all\s+)?(?:but|except)\s+(.+)", request):
        left_out = set(_items(rest[1], names, kind))
        picked = [i for i in range(len(names)) if i not in left_out]
    else:
        picked = _items(request, names, kind)
    if not picked:
        raise CompcovError(f"That chooses no {kind}. Choose from {listing(names)}.")
    return list(dict.fromkeys(picked))


def _items(text: str, names: Sequence[str], kind: str) -> list[int]:
    pieces = text.split(",")
    commas = max((name.count(",") for name in names), default=0)
    picked: list[int] = []
    while pieces:
        # A name may itself hold commas: take the longest run of pieces that spells one.
        runs = range(min(len(pieces), commas + 1), 1, -1)
        size = next((n for n in runs if matches(",".join(pieces[:n]), names)), 1)
        word = ",".join(pieces[:size]).strip()
        pieces = pieces[size:]
        if word:
            picked += _item(word, names, kind)
    return picked


def _item(word: str, names: Sequence[str], kind: str) -> list[int]:
    """Positions picked by one name or number, by a range, or by several with spaces between."""
    in_quotes = word[0] == word[-1] and word[0] in "\"'`"
    if in_quotes and not matches(word, names):
        return [find(word[1:-1], names, kind)]
    single = _position(word, names)
    if single is not None:
        return [single]
    for dash in re.finditer(r"-|\.\.|:", word[:_LONGEST_RANGE]):
        first = _position(word[: dash.start()], names)
        last = _position(word[dash.end() :], names)
        if first is not None and last is not None and first <= last:
            return list(range(first, last + 1))
    spaced = [_position(part, names) for part in word.split()]
    if None not in spaced:
        return [i for i in spaced if i is not None]
    return [find(word, names, kind)]


def _position(word: str, names: Sequence[str]) -> int | None:
    positions = matches(word, names)
    if positions:
        return positions[0] if len(positions) == 1 else None
    # Among names that are numbers themselves, a position would be mistaken for one of them.
    if re.fullmatch(r"\s*[0-9]{1,9}\s*", word) and not all(name.isdigit() for name in names):
        return int(word) - 1 if 1 <= int(word) <= len(names) else None
    return None
