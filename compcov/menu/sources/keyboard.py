"""Typing or pasting data. A block is checked once it is all in, so that a paste is never cut."""

import numpy as np

from compcov import limits
from compcov.analyses.common.options import real, whole
from compcov.data import cells, writing
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.splitting import typed_cells
from compcov.errors import CompcovError
from compcov.files import csv_lines
from compcov.menu import saving
from compcov.menu.session import Session
from compcov.menu.sources import reading
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import count
from compcov.stats import validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.study import steps

_DATA = Completing(tabs=True)
_HOW = "Put tabs, semicolons, commas or spaces between entries. back retypes the previous line."


def keyboard(session: Session) -> str:
    entries = [
        Entry("ROWS", "One line for each individual"),
        Entry("MATRICES", "Each group's size and covariance matrix"),
    ]
    if session.dialogue.choose("What will you type?", entries) == "ROWS":
        lines = _mended(session, _type_rows(session))
        options = ReadOptions(sep="comma", header=1, decimal="point")
        reading.take_data(session, steps.Typed(tuple(lines), options))
    else:
        reading.take_data(session, steps.Typed(matrix_lines(type_matrices(session))))
    saving.offer_to_save_data(session)
    return "read"


def matrix_lines(groups: Groups) -> tuple[str, ...]:
    return tuple(b"".join(writing.matrices_csv(groups)).decode().splitlines())


def _line(session: Session, question: str, shown: str = "") -> list[str]:
    """Ctrl-C drops this line only, once; twice in a row it gives up the entry."""
    try:
        return session.dialogue.ask(question, typed_cells, shown=shown, help=_HOW, completing=_DATA)
    except KeyboardInterrupt:
        session.screen.caution("That line is dropped; the others are kept. Ctrl-C again gives up.")
        return session.dialogue.ask(question, typed_cells, shown=shown, help=_HOW, completing=_DATA)


def _entries(session: Session, typed: list[str], what: str, sizes: tuple[int, ...]) -> list[str]:
    while len(typed) not in sizes:
        needed = " or ".join(map(str, dict.fromkeys(sizes)))
        session.screen.caution(
            f"{what} has {len(typed)} entries ({' '.join(typed)}), but needs {needed}."
        )
        typed = _line(session, f"{what}, again")
    return typed


def _type_rows(session: Session) -> list[list[str]]:
    session.screen.say(
        "Type the columns' names, with one for the group, then a line for each individual; or "
        "paste it all from a spreadsheet. An empty line ends it."
    )
    while not (header := _line(session, "Names")):
        session.dialogue.unsay()
        session.screen.caution("Type the names, as in: group height width")
    rows = [header]
    while True:
        if row := _line(session, f"Row {len(rows)}", "end" if len(rows) > 1 else ""):
            rows.append(row)
        elif len(rows) > 1:
            break
    if any(map(cells.is_number, header)) and not session.dialogue.confirm(
        f"Is the first line ({' '.join(header)[:30]}) the names?", False
    ):
        rows.insert(0, [f"V{j + 1}" for j in range(len(header))])
    return [
        rows[0],
        *(_entries(session, row, f"Row {i}", (len(header),)) for i, row in enumerate(rows[1:], 1)),
    ]


def _mended(session: Session, rows: list[list[str]]) -> list[str]:
    """Ask again for each entry among numbers that is not one. Returns lines of CSV."""
    for j, name in enumerate(rows[0]):
        present = [i for i in range(1, len(rows)) if not cells.is_missing(rows[i][j])]
        wrong = [i for i in present if not cells.is_number(rows[i][j])]
        # Text that is most of a column, or that repeats, is labels.
        if 2 * len(wrong) > len(present) or 2 * len({rows[i][j] for i in wrong}) < len(wrong):
            continue
        for i in present:
            if i in wrong:
                session.screen.caution(f"Row {i}, {name}: '{rows[i][j]}' is not a number.")
                rows[i][j] = session.dialogue.ask(
                    "Retype it", _number_or_missing, default="NA", shown="missing"
                )
            else:
                rows[i][j] = _spelt(rows[i][j])
    return [csv_lines([row]).decode().rstrip("\n") for row in rows]


def _spelt(text: str) -> str:
    value = cells.number(text, ",") if "." not in text else cells.number(text, ".")
    return text if value is None else cells.label(value)


def _number_or_missing(text: str) -> str:
    return "NA" if cells.is_missing(text) else cells.label(real(text))


def _names(session: Session, what: str, prefix: str, default: str) -> tuple[str, ...]:
    def parse(text: str) -> tuple[str, ...]:
        words = typed_cells(text)
        if len(words) == 1 and words[0].isdigit():
            limits.VARIABLES.check(whole(words[0]))
            words = [f"{prefix}{i + 1}" for i in range(int(words[0]))]
        if not words or not all(words):
            raise CompcovError("Give at least one, and a name for each.")
        return validity.names(words, len(words), prefix)

    return session.dialogue.ask(
        f"The {what}' names, or how many?", parse, default=default, help=_HOW, completing=_DATA
    )


def _size(text: str) -> int:
    if not 2 <= whole(text) <= 10**12:
        raise CompcovError("N is the number of individuals in the group: at least 2.")
    return whole(text)


def _numbers(
    session: Session, typed: list[str], what: str, variables: tuple[str, ...]
) -> list[float]:
    values = []
    for name, text in zip(variables, typed, strict=False):
        try:
            values.append(real(text))
        except CompcovError as error:
            session.screen.caution(f"{what}, {name}: {error}")
            values.append(session.dialogue.ask("Retype it", real))
    return values


def type_matrices(session: Session) -> Groups:
    variables, names = _names(session, "variables", "V", "2"), _names(session, "groups", "G", "2")
    p, sizes, means, matrices = len(variables), [], [], []
    for name in names:
        sizes.append(
            session.dialogue.ask(
                f"Size N of {name}", _size, default="30", help="The number of individuals, not N-1."
            )
        )
        if typed := _line(session, f"Its {count(p, 'mean')}", "none"):
            means.append(
                _numbers(session, _entries(session, typed, "The line", (p,)), "Means", variables)
            )
        session.screen.say("Its covariance matrix, row by row: whole, or the lower triangle.")
        matrices.append(_type_matrix(session, name, variables))
    if 0 < len(means) < len(names):
        session.screen.caution("Some groups have no means, so none are used.")
    known = means if len(means) == len(names) else None
    return Groups.from_matrices(matrices, sizes, means=known, names=names, variables=variables)


def _type_matrix(session: Session, group: str, variables: tuple[str, ...]) -> Array:
    p, typed = len(variables), list[list[str]]()
    while len(typed) < p:
        row = [cell for cell in _line(session, variables[len(typed)]) if cell]
        # A block from a spreadsheet may bring its header and its row names along.
        if row and row != list(variables):
            typed.append(
                row[1:] if row[0] == variables[len(typed)] and not cells.is_number(row[0]) else row
            )
    matrix, triangle = np.full((p, p), np.nan), len(typed[0]) == 1
    for i, row in enumerate(typed):
        what = f"Row {variables[i]}"
        values = _numbers(
            session, _entries(session, row, what, (i + 1 if triangle else p,)), what, variables
        )
        matrix[i, : len(values)] = values
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    for i, j in np.argwhere(np.triu(matrix != matrix.T)):
        session.screen.caution(
            f"Not symmetric: {variables[i]} with {variables[j]} is {matrix[i, j]:g} on one side "
            f"and {matrix[j, i]:g} on the other."
        )
        matrix[i, j] = matrix[j, i] = session.dialogue.ask(
            "Which is right?", real, default=cells.label(matrix[i, j])
        )
    while True:
        try:
            return validity.symmetric(matrix, variables, group)
        except CompcovError as error:
            session.screen.refusal(error)
        i, j, value = session.dialogue.ask(
            "Row, column and right value, as in 2 1 0.5", lambda text: _entry(text, p)
        )
        matrix[i, j] = matrix[j, i] = value


def _entry(text: str, p: int) -> tuple[int, int, float]:
    words = typed_cells(text)
    if len(words) != 3 or not all(1 <= whole(word) <= p for word in words[:2]):
        raise CompcovError(f"Give a row and a column from 1 to {p}, then the value.")
    return whole(words[0]) - 1, whole(words[1]) - 1, real(words[2])
