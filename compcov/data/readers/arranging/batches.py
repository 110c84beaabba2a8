"""What is put right in the batches of any format, once their cells are read."""

from collections.abc import Iterable, Iterator

from compcov.data.dataset import Dataset
from compcov.data.readers.arranging import filling
from compcov.data.readers.arranging.axes import Arrangement
from compcov.data.readers.options import ReadOptions
from compcov.stats.groups import Groups


def arranged(parts: Iterable[Dataset | Groups], options: ReadOptions) -> Iterator[Dataset | Groups]:
    """The parts of one file or sheet."""
    filler = filling.Filler(options.fill_down) if options.fill_down else None
    arrangement = None
    for number, part in enumerate(parts):
        if isinstance(part, Groups):
            yield part
            continue
        arrangement = arrangement or Arrangement(part, options)
        table = arrangement.applied(part)
        if filler:
            table = filler.filled(table)
        yield filling.with_unfilled_notes(table) if number == 0 else table
