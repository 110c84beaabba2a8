"""Running a journal's steps again."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from compcov.data.samples import PREFIX
from compcov.errors import CompcovError
from compcov.menu import journal, steps
from compcov.menu.state import State
from compcov.menu.steps import Outcome


class ChangedError(CompcovError):
    def __init__(self, file: str) -> None:
        self.problem = (
            f"{file} has changed since the journal was written, so the numbers would differ."
        )
        super().__init__(f"{self.problem} Restore the file, or add --anyway.")


def replay(
    path: Path, *, anyway: bool = False
) -> Iterator[tuple[dict[str, Any], State, Outcome | None, list[str]]]:
    """Each step, with the state after it, its result, and the files that have changed."""
    states = {0: State()}
    for entry in journal.read(path):
        place = f"{path.name}, line {entry.pop('line')}"
        try:
            changed = _check_files(entry, path.parent)
            if changed and not anyway:
                raise ChangedError(changed[0])
            state, outcome = steps.apply(states[entry["after"]], entry)
            states[entry["step"]] = state
        except ChangedError:
            raise
        except CompcovError as error:
            raise CompcovError(f"{place}: {error}") from error
        except (
            LookupError,
            TypeError,
            ValueError,
            AttributeError,
            AssertionError,
            ArithmeticError,
        ) as error:
            raise CompcovError(f"{place} is not a valid step. Restore the journal.") from error
        yield entry, state, outcome, changed


def _check_files(entry: dict[str, Any], beside: Path) -> list[str]:
    """A file that has moved is looked for beside the journal, then in the current folder."""
    changed = []
    named = [
        *entry.get("files", ()),
        *(word[6:] for word in entry.get("options", ()) if word.startswith("--new=")),
    ]
    for file in named:
        found = file
        if not file.startswith(PREFIX) and not Path(file).exists():
            name = file.replace("\\", "/").rpartition("/")[2]
            found = next((str(own) for own in (beside / name, Path(name)) if own.is_file()), file)
        if steps.checksum(found) != entry["sha256"][file]:
            changed.append(found)
        if found != file:
            entry["sha256"][found] = entry["sha256"].pop(file)
            key, prefix = ("files", "") if "files" in entry else ("options", "--new=")
            entry[key] = [prefix + found if word == prefix + file else word for word in entry[key]]
    return changed
