"""Two rows of headers: headings such as Before and After, over names that repeat."""

from collections import Counter

from compcov.data import cells
from compcov.data.readers.text.splitting import Row
from compcov.names import Headed


def under_headings(above: Row, header: list[str], names: list[str]) -> list[str] | None:
    """`names`, with a heading before each that repeats; None unless that tells them all apart."""
    repeated = {name for name, times in Counter(header).items() if name and times > 1}
    if not repeated or cells.filled(above.cells) < 2:
        return None
    headed: list[str] = []
    heading = ""
    for j, (written, name) in enumerate(zip(header, names, strict=True)):
        heading = cells.label(above.cell(j)) or heading
        if written not in repeated:
            headed.append(name)
        elif heading:
            headed.append(Headed.of(heading, written, name))
        else:
            return None
    return headed if len(set(headed)) == len(headed) else None
