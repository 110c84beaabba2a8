"""VAR_SEL: choosing the variables, and mending their cells."""

from collections.abc import Sequence

import numpy as np

from compcov import limits
from compcov.analyses.common.options import real
from compcov.data.dataset import CellError, Dataset
from compcov.errors import CompcovError
from compcov.menu.nodes.part import announce
from compcov.menu.session import Session
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, count, listing
from compcov.study import guessing as roles
from compcov.study.request import choose_variables

_HELP = (
    "The measurements to analyse: names or numbers with commas between them, a range such as "
    "2-5, all, or all but 3. add 4 and drop 4 change the present choice."
)


def var_sel(session: Session) -> str:
    state, data = session.state, session.state.rows
    if data is None:
        assert state.matrices is not None
        names = usual = list(state.matrices.variables)
    else:
        names = data.names
        taken = state.partition.taken if state.partition else roles.likely_factors(data)
        usual = roles.default_variables(data, taken)[0] or roles.default_variables(data, ())[0]
    present = list(state.variables) or usual

    def parse(answer: str) -> list[str]:
        verb, _, rest = answer.partition(" ")
        if not answer:
            chosen = present
        elif verb.lower() in ("add", "drop") and rest and answer not in names:
            named = [names[j] for j in choose(rest, names, "column")]
            chosen = (
                [*present, *named]
                if verb.lower() == "add"
                else [x for x in present if x not in named]
            )
        elif data is None:
            chosen = [names[j] for j in choose(answer, names, "variable")]
        else:
            chosen = choose_variables(
                data, answer, state.partition.taken if state.partition else ()
            )
        if not chosen:
            raise CompcovError("No variable is chosen. Name columns of numbers, or type back.")
        limits.VARIABLES.check(len(chosen))
        for name in chosen if data else ():
            assert data is not None
            data.values(name, np.zeros(len(data), dtype=bool))
        return list(dict.fromkeys(chosen))

    numbered = listing((f"{names.index(name) + 1} {name}" for name in present), 20)
    session.screen.heading("VAR_SEL: which variables?")
    session.screen.say(f"Proposed: {numbered or 'none'}.")
    if left_out := [name for name in names if name not in present]:
        session.screen.say(f"Left out: {listing(left_out)}.")
    chosen = session.dialogue.ask(
        "Variables", parse, shown="these", help=_HELP, completing=Completing(names)
    )
    session.take(
        "variables", names=[name for name in chosen if data is None or _mend(session, name, chosen)]
    )
    if data is None:
        announce(session)
    return "matrices" if data is None else "rows"


def _mend(session: Session, name: str, chosen: Sequence[str]) -> bool:
    """Settle a column's doubtful cells. False if the user would rather leave it out."""
    while True:
        data = session.state.rows
        assert data is not None
        try:
            values = data.values(name)
            break
        except CellError as error:
            session.screen.caution(error.problem)
            if not _correct(session, data, error, may_drop=len(chosen) > 1):
                return False
    known = values[~np.isnan(values)]
    for code in (
        roles.missing_codes(known) if len(known) and name not in session.state.variables else ()
    ):
        rows = np.flatnonzero(values == code).tolist()
        session.screen.caution(
            f"'{name}' holds {code:g} in {count(len(rows), 'row')}, far from its other values."
        )
        if session.dialogue.confirm("Does that mean missing?", code < -50 or code > 900):
            session.take("correct", column=name, rows=rows, value=None)
    return True


def _correct(session: Session, data: Dataset, error: CellError, *, may_drop: bool) -> bool:
    words = ["missing", "all", *(["drop"] if may_drop else [])]
    answer = session.dialogue.ask(
        f"The right number, or {', '.join(words)}?",
        lambda text: text.lower() if text.lower() in words else real(text),
        default="missing",
        help="missing treats this cell as missing; all does so for every such cell of the column; "
        "drop leaves the whole column out. Your file is not changed.",
        completing=Completing(words),
    )
    if answer != "drop":
        rows = sorted(data.column(error.column).faults) if answer == "all" else [error.row]
        session.take(
            "correct",
            column=error.column,
            rows=rows,
            value=None if isinstance(answer, str) else answer,
        )
    return answer != "drop"
