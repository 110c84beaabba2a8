"""The real program, in a pseudo-terminal of 80 by 24."""

import os
import re
import signal
import sys
import time

import pyte
import pytest

from compcov.menu.flowchart import TRANSITIONS, Node
from compcov.study import journal_files as journal
from tests.support import sample_rows, write

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Terminal:
    def __init__(self, *words, **variables):
        self.screen, self.raw = pyte.Screen(80, 24), b""
        self.stream = pyte.ByteStream(self.screen)
        environment = os.environ | {"TERM": "xterm", "PYTHONUTF8": "1", **variables}
        self.child = pexpect.spawn(
            sys.executable, ["-m", "compcov", *words], dimensions=(24, 80), env=environment
        )
        self.child.delaybeforesend = None
        self.screen.write_process_input = self.child.send
        self.wait_for_a_question()

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    @property
    def line(self):
        return self.screen.display[self.screen.cursor.y].rstrip()

    @property
    def node(self):
        return Node(self.screen.display[-1].split("|")[-2].strip())

    def wait(self, ready):
        deadline = time.monotonic() + 90
        while not ready():
            assert time.monotonic() < deadline, self.text
            try:
                data = self.child.read_nonblocking(65536, 0.05)
            except pexpect.TIMEOUT:
                continue
            self.raw += data
            self.stream.feed(data)

    def wait_for_a_question(self):
        # Each new prompt asks the terminal where the cursor is, then draws its toolbar.
        start = len(self.raw)
        self.wait(
            lambda: (
                b"? help" in self.raw[start:].partition(b"\x1b[6n")[2]
                and self.line.endswith((">", "--"))
            )
        )

    def press(self, keys):
        self.child.send(keys)
        self.wait_for_a_question()

    def answer(self, *answers):
        """Returns all the pages that the last answer brought."""
        for answer in answers:
            self.press(f"{answer}\r")
            pages = [self.text]
            while self.line.startswith("--"):
                self.press("\r")
                pages.append(self.text)
        return "\n".join(pages)

    def leave(self, keys="STOP\r"):
        self.child.send(keys)
        self.child.expect(pexpect.EOF)
        self.child.close()
        assert self.child.exitstatus == 0 and b"Traceback" not in self.raw


# The event of each edge, the answers that bring it about, and words that they put on the screen.
WALK = [
    ("read", ["SAMPLE", "orthodontic"], "with means"),
    ("matrices", [""], "Do the groups share all their principal axes?"),
    ("stay", ["cpc"], "18.62"),
    ("STOP_TEST", ["stop_test"], "Descriptive menu"),
    ("stay", ["AD", ""], "0.3985"),
    ("STOP_A_DESC", ["", ""], "what shall change"),
    ("LECT", ["LECT"], "where are the data"),
    ("study", ["2", "2"], "380 rows"),
    ("analysed", ["E --resamples 0"], "Box's chi-square"),
    (None, ["STUDY"], "as compcov understands it"),
    ("KIND", ["KIND"], "What kind of study"),
    ("next", [""], "What makes the groups?"),
    ("analysed", ["E --resamples 0"], "Box's chi-square"),
    (None, ["STUDY"], "as compcov understands it"),
    ("analysed", ["E --resamples 0"], "Box's chi-square"),
    (None, ["STUDY"], "as compcov understands it"),
    ("GROUPS", ["GROUPS"], "What makes the groups?"),
    ("next", ["", "", "", ""], "They were not randomised"),
    ("accepted", [""], "compcov guide"),
    (None, ["LECT"], "where are the data"),
    ("study", ["2", "2"], "380 rows"),
    (None, ["VAR_SEL"], "which variables"),
    ("rows", ["all"], "Mixed groups"),
    ("next", ["yes"], "Henze-Zirkler"),
    ("next", [""], "non_basque (281)"),
    ("STOP_TEST", ["11"], "VISUD"),
    ("STOP_A_DESC", [""], "Drop individuals"),
    ("changed", ["DROP", "1-5"], "non_basque (276)"),
    (None, ["RETRAITEMENT"], "Restore"),
    ("PART", ["PART"], "The present groups"),
    ("next", ["RUNS", "281"], "rows 282-380 (99)"),
    (None, ["RETRAITEMENT"], "Restore"),
    ("TESTS", ["TESTS"], "Test menu"),
    (None, ["RETRAITEMENT"], "Restore"),
    ("VAR_SEL", ["1"], "which variables"),
]


def test_every_edge_of_the_flowchart_and_resuming_after_a_kill():
    terminal, taken = Terminal(), set()

    def follow(event, answers, words):
        edge = (terminal.node, event)
        assert words in terminal.answer(*answers)
        while edge in TRANSITIONS:
            taken.add(edge)
            if TRANSITIONS[edge] is not Node.COV:  # COV asks nothing, and goes straight on
                assert terminal.node is TRANSITIONS[edge]
                break
            edge = (Node.COV, "next")

    for step in WALK:
        follow(*step)
    terminal.child.kill(signal.SIGKILL)
    terminal.child.wait()
    terminal = Terminal()
    assert "[RESUME]" in terminal.line
    follow("RESUME", [""], "rows 1-281 (276)")
    assert taken == set(TRANSITIONS)
    assert "DST, AD and E" in terminal.answer("REPORT")
    terminal.leave()
    assert journal.unfinished() is None


def test_a_closed_terminal_can_be_resumed():
    terminal = Terminal("sample:orthodontic")
    terminal.answer("")
    terminal.child.close(force=True)
    assert journal.unfinished()


def test_completion_help_back_and_ctrl_d():
    write("flowers.csv", sample_rows("iris"))
    terminal = Terminal(NO_COLOR="1")
    assert "150 rows" in terminal.answer("FILE", "flo\t")
    assert "Kind [ONCE]" in terminal.line
    assert "all but" in terminal.answer("VAR_SEL", "?")
    assert "no column 'sepl'" in terminal.answer("sepl")
    terminal.answer("sepal_w\t,petal_l\t", "n", "")
    assert re.search(r"flowers.csv \| N=150 \| 2 variables \| 3 groups \| test menu", terminal.text)
    assert "Box's chi-square" in terminal.answer("e", "", "0")
    terminal.answer("back")
    assert terminal.node is Node.PART
    assert not re.search(rb"\x1b\[(?:\d+;)*(?:3[0-8]|9[0-7])[;m]", terminal.raw)
    terminal.leave("\x04")


def test_ctrl_c_cancels_and_keeps_the_work():
    terminal = Terminal("sample:iris")
    terminal.answer("VAR_SEL", "", "n", "", "DSP")
    terminal.press("\x03")
    assert "Cancelled" in terminal.text
    terminal.child.send("DST --resamples 999999\r")
    terminal.wait(lambda: "Resampling" in terminal.text and "Ctrl-C cancels" in terminal.text)
    terminal.press("\x03")
    assert "140.94" in terminal.answer("E --resamples 0")
    terminal.leave()


@pytest.mark.parametrize("brackets", [("\x1b[200~", "\x1b[201~"), ("", "")])
def test_a_block_pasted_from_a_spreadsheet(brackets):
    terminal = Terminal()
    terminal.answer("KEYBOARD", "ROWS")
    block = "sex\tx\ty\ra\t1,5\t2\ra\t2,5\t3.S\ra\t4\t1\rb\t2\t2\rb\t3\t5\rb\t7\t4"
    terminal.child.send(block.join(brackets) + "\r")
    terminal.wait(lambda: "Row 7 [end]" in terminal.line and "? help" in terminal.text)
    assert "Row 2, y: '3.S' is not a number" in terminal.answer("")
    assert "6 rows, 3 columns" in terminal.answer("3.5")
    terminal.leave()


def test_enter_alone_leads_from_the_guide_to_its_report():
    terminal = Terminal("sample:orthodontic")
    assert "Conclusions" in terminal.answer("", "")
    assert "[REPORT]" in terminal.line and "DETAILS" in terminal.text
    assert "Saved" in terminal.answer("", "")
    assert "12 GUIDE" in terminal.answer("")
    terminal.leave()
