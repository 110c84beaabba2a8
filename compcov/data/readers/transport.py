"""SAS transport files, which may hold several tables one after the other."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers.joining import Member, joined
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.statistical import read_statistical
from compcov.data.readers.workbooks import sheet_source
from compcov.errors import AmbiguousError
from compcov.names import choose
from compcov.stats.groups import Groups

_RECORD_BYTES = 80
_TABLE_START = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8)  HEADER RECORD")
_NAME_START = 2 * _RECORD_BYTES + 8  # in a table
_NAME_BYTES = {b"ER": 8, b"V8": 32}  # in versions 5 and 8 of the format


def read_transport(path: Path, source: str, options: ReadOptions) -> Iterator[Dataset | Groups]:
    """The tables are chosen as a workbook's sheets are."""
    tables = _tables(path.read_bytes())
    names = [name for name, _ in tables]
    if len(tables) > 1 and not options.sheet:
        problem = f"{source} has several tables ('all' makes one group of each)."
        raise AmbiguousError(problem, "sheet", [*names, "all"])
    chosen = choose(options.sheet, names, "table") if options.sheet and names else []
    if len(tables) <= 1:
        return iter([read_statistical(path, "xport", source, options)])
    members = []
    with TemporaryDirectory() as folder:
        alone = Path(folder, "table.xpt")
        for name, content in (tables[i] for i in chosen):
            alone.write_bytes(content)
            place = sheet_source(source, name)
            table = read_statistical(alone, "xport", place, options)
            members.append(Member(name, place, iter([table])))
    return joined(members, "sheet") if len(members) > 1 else members[0].parts


def _tables(content: bytes) -> list[tuple[str, bytes]]:
    """Each table's name, and a transport file that holds it alone."""
    heads = [head for head in _TABLE_START.finditer(content) if not head.start() % _RECORD_BYTES]
    ends = [*(head.start() for head in heads[1:]), len(content)]
    tables = []
    for head, end in zip(heads, ends, strict=False):
        table = content[head.start() : end]
        name = table[_NAME_START : _NAME_START + _NAME_BYTES[head[1]]].decode("latin-1")
        tables.append((cells.clean(name), content[: heads[0].start()] + table))
    return tables
