"""What is put right in the batches of any format, once their cells are read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from compcov.data.dataset import Dataset
from compcov.data.readers.arranging import filling, side_by_side
from compcov.data.readers.arranging.summaries import Summaries
from compcov.data.readers.options import ReadOptions
from compcov.stats.groups import Groups


def arranged(parts: Iterable[Dataset | Groups], options: ReadOptions) -> Iterator[Dataset | Groups]:
    """The parts of one file or sheet."""
    summaries: defaultdict[str, Summaries] = defaultdict(Summaries)  # by heading, if any
    filler = filling.Filler(options.fill_down) if options.fill_down else None
    blocks: side_by_side.Blocks = {}
    for number, part in enumerate(parts):
        if isinstance(part, Groups):
            yield part
            continue
        if number == 0:
            blocks = side_by_side.blocks_of(part)
        if blocks:
            table = side_by_side.one_under_another(part, blocks, summaries)
        else:
            table = summaries[""].without(part)
        if filler:
            table = filler.filled(table)
        yield filling.with_unfilled_notes(table) if number == 0 else table
