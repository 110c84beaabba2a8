"""What to say when another library cannot read a file."""

from compcov.data import cells
from compcov.errors import CompcovError

_LONGEST_REASON = 100  # characters; the library's own words can run to many lines


def unreadable(
    source: str,
    kind: str,
    error: BaseException,
    advice: str = "Save it again, or export it as CSV.",
) -> CompcovError:
    reason = cells.clean(str(error))[:_LONGEST_REASON]
    return CompcovError(f"{source} cannot be read as {kind} ({reason}). {advice}")
