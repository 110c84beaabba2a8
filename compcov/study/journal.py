"""Steps to JSON and back, and taking a journal's steps again."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from compcov.data.readers import sources
from compcov.data.readers.landmarks.files import files_in
from compcov.data.samples import PREFIX
from compcov.errors import CompcovError
from compcov.files import user_path
from compcov.notes import Remedy, Way
from compcov.study import journal_files, recognising, steps
from compcov.study.state import State

_KINDS = {kind.do: kind for kind in steps.Step.__subclasses__()}


@dataclass(frozen=True)
class Record:
    """A step, its number, and the number of the step whose state it starts from.

    `marks` tell the rows that it drops or corrects. Formats 1 and 2 have none.
    """

    step: steps.Step
    number: int
    after: int
    marks: recognising.Marks | None = None


def record_of(step: steps.Step, number: int, before: State) -> Record:
    return Record(step, number, before.number, recognising.marks_of(step, before.study))


@dataclass(frozen=True)
class Replayed:
    """`place` is the record's line, and `changed` the files that are no longer as they were."""

    record: Record
    state: State
    place: str
    changed: tuple[str, ...]


class ChangedError(CompcovError):
    def __init__(self, file: str) -> None:
        self.problem = (
            f"{file} has changed since the journal was written, so the numbers would differ."
        )
        super().__init__(
            self.problem, Remedy("Restore the file, or go on", Way("--anyway", "", ""))
        )


def absolute(file: str) -> str:
    return file if file.startswith(PREFIX) else str(user_path(file).absolute())


def checksum(file: str) -> str:
    path = sources.locate(file)
    special = path.exists() and not path.is_file() and not path.is_dir()
    if file == sources.STANDARD_INPUT or special:
        raise CompcovError(f"{file} is not an ordinary file, which the menus need. Save it first.")
    if path.is_dir() and (files := files_in(path)):
        listed = "\n".join(f"{inside.name} {checksum(str(inside))}" for inside in files)
        return hashlib.sha256(listed.encode(errors="replace")).hexdigest()
    with sources.opened(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_of(step: steps.Step) -> Mapping[str, str]:
    """The files that a step reads, with their checksums."""
    if isinstance(step, steps.Read | steps.Join | steps.Retraced | steps.Analyse):
        return step.sha256
    return {}


def _stored(kind: Any) -> list[Field[Any]]:
    return [field for field in fields(kind) if field.metadata.get("journal", True)]


def to_json(record: Record) -> dict[str, Any]:
    entry = {"step": record.number, "after": record.after, "do": record.step.do}
    for field in _stored(record.step):
        value = getattr(record.step, field.name)
        if is_dataclass(value):  # reading options, or a design: only those that were given
            given = (
                option for option in fields(value) if getattr(value, option.name) != option.default
            )
            value = {option.name: getattr(value, option.name) for option in given}
        entry[field.name] = value
    if record.marks:
        entry["marks"] = asdict(record.marks)
    return entry


def from_json(entry: Mapping[str, Any]) -> Record:
    details = dict(entry)
    name = details.pop("do", None)
    if not isinstance(name, str) or name not in _KINDS:
        raise CompcovError(f"there is no kind of step '{str(name)[:40]}'.")
    number, after = (_checked(details.pop(key, None), int, key) for key in ("step", "after"))
    marks = _checked(details.pop("marks", None), recognising.Marks | None, "marks")
    step = _checked(details, _KINDS[name], name)
    named = (
        step.files
        if isinstance(step, steps.Read)
        else [step.file]
        if isinstance(step, steps.Join | steps.Retraced) and step.file is not None
        else []
    )
    if not set(named) <= set(files_of(step)):
        raise CompcovError("a file has no checksum.")
    return Record(step, number, after, marks)


def _checked(value: Any, kind: Any, name: str) -> Any:
    """A value from JSON as the type that a step declares for it."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        for choice in inner:
            try:
                return _checked(value, choice, name)
            except CompcovError:
                continue
    elif origin is Literal:
        if isinstance(value, str) and value in inner:
            return value
    elif origin is tuple and isinstance(value, list):
        return tuple(_checked(item, inner[0], name) for item in value)
    elif origin is dict and isinstance(value, dict):
        return {key: _checked(item, inner[1], name) for key, item in value.items()}
    elif is_dataclass(kind) and isinstance(value, dict):
        return _checked_fields(value, kind)
    elif kind is float:
        if type(value) in (int, float) and abs(value) < 1e308:  # which NaN is not
            return value
    elif kind in (int, str, bool, NoneType) and type(value) is kind:
        return value
    raise CompcovError(f"'{name}' cannot be {str(value)[:40]}.")


def _checked_fields(given: dict[str, Any], kind: Any) -> Any:
    known = {field.name: field for field in _stored(kind)}
    for name in given.keys() - known.keys():
        raise CompcovError(f"'{name[:40]}' does not belong there.")
    for name, field in known.items():
        if name not in given and field.default is MISSING and field.default_factory is MISSING:
            raise CompcovError(f"'{name}' is absent.")
    return kind(**{name: _checked(value, known[name].type, name) for name, value in given.items()})


def read(path: Path) -> list[tuple[str, Record]]:
    """Every record with its place, all checked before any is used."""
    records, numbers = [], {0}
    for line, entry in journal_files.read(path):
        place = f"{path.name}, line {line}"
        try:
            record = from_json(entry)
            if record.after not in numbers:
                raise CompcovError(f"it follows step {record.after}, which is not there.")
        except CompcovError as error:
            raise CompcovError(
                f"{place} is not a valid step: {error} Restore the journal."
            ) from error
        numbers.add(record.number)
        records.append((place, record))
    return records


def replay(path: Path, *, anyway: bool = False) -> Iterator[Replayed]:
    """Each step, with the state that it leads to. Analyses are left to the caller."""
    states = {0: State()}
    edited = {0: _Edited()}
    for place, record in read(path):
        before = states[record.after]
        try:
            step, changed = _with_present_files(record.step, path.parent)
            if changed and not anyway:
                raise ChangedError(changed[0])
            step = _with_present_rows(replace(record, step=step), before, edited[record.after])
            states[record.number] = before.after(step, record.number)
            edited[record.number] = edited[record.after].after(step, bool(changed))
            marks = recognising.marks_of(step, before.study)
        except ChangedError:
            raise
        except CompcovError as error:
            raise CompcovError(error.note.prefixed(f"{place}:")) from error
        yield Replayed(
            replace(record, step=step, marks=marks), states[record.number], place, changed
        )


@dataclass(frozen=True)
class _Edited:
    """Whether a state's `rows` may have moved since the journal was written, or its `values`."""

    rows: bool = False
    values: bool = False

    def after(self, step: steps.Step, changed: bool) -> "_Edited":
        match step:
            case steps.Read() | steps.Typed() | steps.Simulate():
                return _Edited(changed, changed)
            case steps.Join():
                return _Edited(self.rows, self.values or changed)
            case steps.Pivot():
                return _Edited(self.values, self.values)
        return self


def _with_present_rows(record: Record, before: State, edited: _Edited) -> steps.Step:
    """The step on the rows that it was meant for. A row's number holds only in the same file."""
    step = record.step
    match step:
        case steps.Correct(column) if edited.values:
            action = f"corrects '{column}'"
        case steps.DropIndividuals(dropped) if dropped and edited.rows:
            action = "drops individuals"
        case steps.MakeGroups("runs") if edited.values:
            action = "makes groups of consecutive rows"
        case _:
            return step
    try:
        if record.marks is None or isinstance(step, steps.MakeGroups):
            raise CompcovError("it holds only the numbers of its rows, which may have moved.")
        return recognising.on_present_rows(step, record.marks, before.study)
    except CompcovError as error:
        raise CompcovError(
            f"step {record.number}, which {action}, cannot be taken on the changed data: {error} "
            "Restore the file, or read it afresh and take the step again."
        ) from error


def _present_path(file: str, beside: Path) -> str:
    """A file that has moved is looked for beside the journal, then in the current folder."""
    if file.startswith(PREFIX) or Path(file).exists():
        return file
    name = file.replace("\\", "/").rpartition("/")[2]
    return next((str(path) for path in (beside / name, Path(name)) if path.is_file()), file)


def _with_present_files(step: steps.Step, beside: Path) -> tuple[steps.Step, tuple[str, ...]]:
    """The step on its files as they are now, and those of them that have changed."""
    recorded = files_of(step)
    moved = {file: _present_path(file, beside) for file in recorded}
    sums = {present: checksum(present) for present in moved.values()}
    changed = tuple(present for file, present in moved.items() if sums[present] != recorded[file])
    match step:
        case steps.Read(files):
            step = replace(step, files=tuple(moved[file] for file in files), sha256=sums)
        case steps.Join(file) | steps.Retraced(str(file)):
            step = replace(step, file=moved[file], sha256=sums)
        case steps.Analyse(options=words):
            pieces = [word.partition("=") for word in words]
            options = tuple(flag + sign + moved.get(value, value) for flag, sign, value in pieces)
            step = replace(step, options=options, sha256=sums)
    return step, changed
