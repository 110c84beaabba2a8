"""The loop that walks the flowchart."""

import importlib
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.menu.flowchart import Node, following
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import KEYS, Action, Back, Jump, Stop
from compcov.notes import FrontEnd
from compcov.version import __version__

# Each node's module and function. They load on arrival, so that the first menu comes up at once.
_HANDLERS = {
    Node.LECT: ("nodes.lect", "lect"),
    Node.VAR_SEL: ("nodes.var_sel", "var_sel"),
    Node.T_MULT: ("analysing.running", "t_mult"),
    Node.PART: ("nodes.part", "part"),
    Node.COV: ("nodes.part", "cov"),
    Node.TESTS: ("menus", "tests"),
    Node.DESCRIPTIVE: ("menus", "descriptive"),
    Node.RETRAITEMENT: ("nodes.retraitement", "retraitement"),
}


def run(session: Session, files: Sequence[str] = (), options: ReadOptions | None = None) -> None:
    screen = session.screen
    session.dialogue.elsewhere = lambda answer: _elsewhere(session, answer)
    screen.say(f"compcov {__version__}: how do your groups differ?", "bold")
    screen.say(KEYS.replace(", Tab completes", ""))
    try:
        if session.resumable:
            where = "Choose RESUME" if not files else "Type back, then RESUME,"
            screen.caution(f"Your last run did not reach STOP. {where} to take it up again.")
        if files:
            from compcov.menu.sources.reading import read_files

            _visit(
                session, lambda own: read_files(own, files, options), strict=not screen.interactive
            )
        while True:
            _visit(session, _present_node)
    except (Stop, EOFError):
        # A terminal that was closed also ends the input; that run stays open to be resumed.
        if not screen.interactive or sys.stdin.isatty():
            session.journal.close()
        screen.pending.append("")
        if session.journal.path:
            screen.say("To repeat this run: compcov replay, with the journal")
            print(session.journal.path)


def _present_node(session: Session) -> str:
    module, name = _HANDLERS[session.node]
    return str(getattr(importlib.import_module(f"compcov.menu.{module}"), name)(session))


def _visit(session: Session, handler: Callable[[Session], str], *, strict: bool = False) -> None:
    """Run one node, and move on. Whatever goes wrong, the work so far is kept."""
    node, state, screen = session.node, session.state, session.screen
    try:
        event = _jumping(session, lambda: handler(session))
    except Back:
        if not session.dialogue.rewind():
            _go_back(session)
        return
    except (KeyboardInterrupt, CompcovError, MemoryError) as error:
        if strict:
            raise
        session.dialogue.forget()
        screen.pending.clear()
        with suppress(KeyboardInterrupt):
            screen.caution(_explained(error))
        session.returning = True
        return
    session.dialogue.forget()
    session.node = following(node, event)
    session.returning = session.node is node
    # COV asks nothing that is worth coming back to.
    if node is not Node.COV and (session.node is not node or session.state is not state):
        session.history.append((node, state))


def _jumping(session: Session, action: Action) -> str:
    while True:
        try:
            return action()
        except Jump as jump:
            session.dialogue.forget()
            action = jump.action


def _elsewhere(session: Session, answer: str) -> Action | None:
    # While data are being typed, a stray letter must not throw them away.
    if not session.state.has_groups or (session.node is Node.LECT and session.dialogue.under_way):
        return None
    from compcov.menu.menus import anywhere

    return anywhere(session, answer)


def _explained(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "Cancelled; your work is kept. STOP or Ctrl-D leaves."
    if isinstance(error, MemoryError):
        return "There is not enough memory for that. Choose fewer variables or rows."
    return error.worded(FrontEnd.MENUS) if isinstance(error, CompcovError) else str(error)


def _go_back(session: Session) -> None:
    session.returning = False
    if not session.history:
        session.screen.say("This is the start. STOP leaves.")
        return
    session.node, state = session.history.pop()
    if state is not session.state:
        session.record({"step": session.steps + 1, "after": state.step, "do": "back"}, state, None)
