"""The organisation chart of COMPCOV (Romain and Viguier 1989, section II), as a table."""

from enum import Enum


class Node(Enum):
    LECT = "LECT"
    KIND = "KIND"  # these three are put only at a terminal, in place of the next four
    DESIGN = "DESIGN"
    STUDY = "STUDY"
    VAR_SEL = "VAR_SEL"
    T_MULT = "T_MULT"
    PART = "PART"
    COV = "COV"
    TESTS = "test menu"
    DESCRIPTIVE = "descriptive menu"
    RETRAITEMENT = "RETRAITEMENT"


# (where we are, how that node ended) -> where we go. STOP ends the program from anywhere.
TRANSITIONS: dict[tuple[Node, str], Node] = {
    (Node.LECT, "read"): Node.VAR_SEL,
    (Node.LECT, "study"): Node.KIND,
    (Node.KIND, "next"): Node.DESIGN,
    (Node.DESIGN, "next"): Node.STUDY,
    (Node.STUDY, "KIND"): Node.KIND,
    (Node.STUDY, "GROUPS"): Node.DESIGN,
    (Node.STUDY, "accepted"): Node.TESTS,
    (Node.KIND, "analysed"): Node.TESTS,
    (Node.DESIGN, "analysed"): Node.TESTS,
    (Node.STUDY, "analysed"): Node.TESTS,
    (Node.LECT, "RESUME"): Node.COV,
    (Node.VAR_SEL, "rows"): Node.T_MULT,  # the paper's path C1
    (Node.VAR_SEL, "matrices"): Node.TESTS,  # its path C2
    (Node.T_MULT, "next"): Node.PART,
    (Node.PART, "next"): Node.COV,
    (Node.COV, "next"): Node.TESTS,
    (Node.TESTS, "stay"): Node.TESTS,  # E P DST DSP ESPF ESPS HIER VISUM VEC_VAL CORR
    (Node.TESTS, "STOP_TEST"): Node.DESCRIPTIVE,
    (Node.DESCRIPTIVE, "stay"): Node.DESCRIPTIVE,  # VISUD ACP AD VEC_VAL, and the means
    (Node.DESCRIPTIVE, "STOP_A_DESC"): Node.RETRAITEMENT,
    (Node.RETRAITEMENT, "VAR_SEL"): Node.VAR_SEL,
    (Node.RETRAITEMENT, "PART"): Node.PART,
    (Node.RETRAITEMENT, "changed"): Node.COV,  # individuals or groups dropped or restored
    (Node.RETRAITEMENT, "LECT"): Node.LECT,
    (Node.RETRAITEMENT, "TESTS"): Node.TESTS,
}

ASKING = (Node.KIND, Node.DESIGN, Node.STUDY)
LIST_AGAIN = "MENU"  # the code, and the event, that lists the present menu in full

# Once groups exist, these codes lead to their node from any menu.
SHORTCUTS: dict[str, Node] = {
    "LECT": Node.LECT,
    "STUDY": Node.STUDY,
    "VAR_SEL": Node.VAR_SEL,
    "PART": Node.PART,
    "TESTS": Node.TESTS,
    "STOP_TEST": Node.DESCRIPTIVE,
    "STOP_A_DESC": Node.RETRAITEMENT,
    "RETRAITEMENT": Node.RETRAITEMENT,
}


def following(node: Node, event: str) -> Node:
    """After an analysis ("stay"), any menu stays where it is."""
    return TRANSITIONS.get((node, event)) or SHORTCUTS.get(event, node)
