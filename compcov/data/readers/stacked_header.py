"""A header of several rows, whose headings span the names under them.

A heading may be merged over its columns, followed by blanks, or written over each.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from compcov.data import cells
from compcov.data.readers.text.splitting import Row
from compcov.vocabulary.occasions import are_numbered, mentions_occasion

Path = tuple[str, ...]  # a column's labels, from the top

_MOST_ROWS = 4


def paths_of(rows: Sequence[Row], width: int, used: int) -> tuple[list[Path], int] | None:
    """Each column's labels, and how many of the last `rows` they take. None if only one does.

    The first `used` of the columns hold data.
    """
    labels = [[cells.label(row.cell(j)) for j in range(width)] for row in rows[-_MOST_ROWS:]]
    for depth in range(len(labels), 1, -1):
        stack = labels[-depth:]
        if all(_heads(stack[i], stack[i + 1 :], used) for i in range(depth - 1)):
            return _paths(stack), depth
    return None


def names_times(row: Row, above: Row, width: int) -> bool:
    """Whether a row of numbers names its columns, as 0, 4, 8 do under the heading Week."""
    headings = [cells.label(above.cell(j)) for j in range(width)]
    written = [cells.label(row.cell(j)) for j in range(width)]
    spans = [[written[j] for j in span if written[j]] for span in _spans(headings)]
    series = [span for span in spans if any(map(cells.is_number, span))]
    numbers = [[cells.number(text, ".") for text in span] for span in series]
    rising = all(
        len(span) > 1 and all(a is not None and b is not None and a < b for a, b in pairwise(span))
        for span in numbers
    )
    before = written[: next((j for j, heading in enumerate(headings) if heading), 0)]
    return (
        bool(series)
        and rising
        and not any(map(cells.is_number, before))
        and (series[1:2] == series[:1] or (len(spans) > len(series) and not any(spans[0])))
    )


def _spans(headings: Sequence[str]) -> list[range]:
    """The columns of each heading: up to the next one that differs from it."""
    filled = [j for j, heading in enumerate(headings) if heading]
    starts = [j for i, j in enumerate(filled) if not i or headings[j] != headings[filled[i - 1]]]
    return [range(*ends) for ends in pairwise([*starts, len(headings)])]


def _heads(upper: list[str], lower: list[list[str]], used: int) -> bool:
    """Whether a row is part of the header, and not a title or a remark above it."""
    below = _paths(lower)
    spans = {span.start: [below[j] for j in span if below[j]] for span in _spans(upper)}
    wide = [names for names in spans.values() if len(set(names)) > 1]
    if not wide:
        return False
    if len(spans) == 1:  # one measure over its visits. A title starts at the left
        names = [path[0] for path in wide[0]]
        return not upper[0] and _are_times(names)
    names_a_column = any(upper[j] and below[j] in ((), (upper[j],)) for j in range(used))
    times = Counter(name for names in spans.values() for name in set(names))
    return names_a_column or max(times.values()) > 1


def _are_times(names: list[str]) -> bool:
    """Whether the first names, at least, are those of visits."""
    return are_numbered(names[:2]) or all(map(mentions_occasion, names[:2]))


def _paths(stack: list[list[str]]) -> list[Path]:
    paths: list[Path] = []
    open_headings = [""] * (len(stack) - 1)
    for column in zip(*stack, strict=True):
        written = [label for label in column if label]
        if not column[-1] or (len(written) > 1 and len(set(written)) == 1):  # it stands alone
            paths.append(tuple(dict.fromkeys(written)))
            open_headings = [""] * len(open_headings)
            continue
        for level, heading in enumerate(column[:-1]):
            if heading and heading != open_headings[level]:
                open_headings[level:] = [heading, *[""] * (len(open_headings) - level - 1)]
        paths.append((*filter(None, open_headings), column[-1]))
    return paths
