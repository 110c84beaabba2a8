"""Tables as plain LaTeX tabulars, which need no package and compile with pdflatex."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from compcov.render import numbers, paging
from compcov.render.document import Table
from compcov.render.lines import printable

# What fits on a page of the article class.
_PAGE_ROWS = 38
_PAGE_CHARACTERS = 72
_GAP = 2  # characters between columns

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_MATHS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK.split())},
    **{"Γ": r"\Gamma", "Δ": r"\Delta", "Θ": r"\Theta", "Λ": r"\Lambda", "Ξ": r"\Xi", "Π": r"\Pi"},
    **{"Σ": r"\Sigma", "Υ": r"\Upsilon", "Φ": r"\Phi", "Ψ": r"\Psi", "Ω": r"\Omega", "ο": "o"},
    **{"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "±": r"\pm", "×": r"\times"},
    **{"−": "-", "·": r"\cdot", "°": r"^\circ", "µ": r"\mu", "∞": r"\infty", "√": r"\surd"},
    **{"→": r"\rightarrow", "←": r"\leftarrow", "′": "'", "″": "''", "∆": r"\Delta", "⁻": "^-"},
    **{raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_SIGNS = {
    **{sign: f"${command}$" for sign, command in _MATHS.items()},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\xa0": "~"},
    **{"[": "{[}", "]": "{]}", "*": "{*}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    **{known: known for known in "ßæÆœŒøØłŁı–—‘’“”…£€§‰"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def latex(tables: Sequence[Table]) -> bytes:
    return "\n".join(piece for table in tables for piece in _pieces(table)).encode()


def _pieces(table: Table) -> Iterator[str]:
    """A table too long or wide for a page goes on in further ones, under the same number."""
    table = numbers.for_reading(table)
    cells = numbers.formatted(replace(table, preview=len(table)))
    names = [column.name for column in table.columns]
    needed = [max(map(len, [name, *own])) + _GAP for name, own in zip(names, cells, strict=True)]
    pieces = [
        (shown, slice(start, start + _PAGE_ROWS))
        for shown in paging.side_by_side(table, needed, _PAGE_CHARACTERS)
        for start in range(0, len(table) or 1, _PAGE_ROWS)
    ]
    for i, (shown, rows) in enumerate(pieces):
        aligns = "".join("l" if table.columns[j].kind == "text" else "r" for j in shown)
        lines = [
            r"\begin{table}",
            r"\centering",
            *([r"\addtocounter{table}{-1}"] if i else []),
            rf"\caption{{{_escaped(table.title)}{' (continued)' if i else ''}}}",
            rf"\begin{{tabular}}{{{aligns}}}",
            r"\hline",
            _row([names[j] for j in shown]),
            r"\hline",
            *map(_row, zip(*(cells[j][rows] for j in shown), strict=True)),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            *([r"\clearpage"] if i else []),  # LaTeX holds only so many tables in waiting
        ]
        yield "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    indent = r"\quad" if cells[0].startswith(paging.INDENT) else ""
    return indent + " & ".join(map(_escaped, cells)) + r" \\"


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def _character(character: str) -> str:
    """One that LaTeX's standard fonts lack is written as its code."""
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return rf"\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
