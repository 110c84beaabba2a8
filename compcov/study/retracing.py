"""From the name of a sheet or a file of repeat tracings to the step that brings them in."""

from dataclasses import replace

from compcov import ways
from compcov.data.readers import sources
from compcov.data.readers.options import ReadOptions
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import listing, matches
from compcov.notes import Remedy
from compcov.study import journal, steps
from compcov.study.preparation.joining import read_table
from compcov.study.study import Study


def step_for(study: Study, sheet_or_file: str) -> steps.Retraced:
    """The step for a sheet of the study's workbook, or else a file. `none` takes them away."""
    table = study.rows_for("Matching retracings")
    file, sheet = sheet_named(study, sheet_or_file) or (sheet_or_file, None)
    if sheet is None and sheet_or_file.strip().lower() in ("", "none"):
        return steps.Retraced(None)
    if sheet is None and not sources.locate(file).exists() and (sheets := _sheets(study)):
        raise CompcovError(
            f"There is no sheet or file '{file}' of retracings. The sheets are "
            f"{listing(title for _, title in sheets)}. Name one of them, or a file."
        )
    file = journal.absolute(file)
    checksum = journal.checksum(file)
    options = _options(study, sheet)
    try:
        retracings = read_table(file, options)
    except AmbiguousError as ambiguity:
        raise CompcovError(
            f"{ambiguity.problem} Put the retracings in a plain file of their own, or in a sheet "
            "of the study's workbook."
        ) from ambiguity
    origins = table.column(table.origin).labels if table.origin else []
    is_data = sheet is None and file in map(journal.absolute, study.reading.files)
    if is_data or sheet in origins or (sheet and retracings.source == table.source):
        way = ways.reading("sheet", f"all but {sheet}") if sheet else ways.step("retraced")
        raise CompcovError(
            f"{retracings.source} was read as data, and cannot be the retracings too.",
            Remedy("Keep the two apart", way),
        )
    return steps.Retraced(file, {file: checksum}, options, retracings)


def sheet_named(study: Study, name: str) -> tuple[str, str] | None:
    """The study's workbook that has such a sheet, and the sheet's exact title."""
    sheets = _sheets(study)
    places = matches(name, [title for _, title in sheets])
    if len(places) > 1:
        raise CompcovError(f"Several sheets are called {name}. Put the retracings in one file.")
    return sheets[places[0]] if places else None


def _sheets(study: Study) -> list[tuple[str, str]]:
    return [(file, title) for file in study.reading.files for title in sources.sheets_in(file)]


def _options(study: Study, sheet: str | None) -> ReadOptions:
    """Cells are written as in the study's own table, but may be laid out otherwise."""
    return replace(study.reading.options.of_cells, sheet=sheet)
