"""Writing reports, tables and figures to files, in the form that the file's ending names."""

from collections.abc import Sequence
from pathlib import Path

from compcov import progress
from compcov.errors import CompcovError
from compcov.files import cannot_write, check_free, write_whole
from compcov.names import listing
from compcov.render import as_html, spreadsheets
from compcov.render.as_latex import latex
from compcov.render.as_markdown import markdown
from compcov.render.document import Document, Table
from compcov.render.pictures import PAGE_DOTS_PER_INCH, PRINT_DOTS_PER_INCH, font_caution, picture
from compcov.render.plots import Figure

REPORTS = ("docx", "html", "md", "htm")
TABLES = ("csv", "xlsx", "tex")
FIGURES = ("png", "svg", "pdf")


def ending(path: Path, allowed: Sequence[str]) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in allowed:
        choices = listing((f".{choice}" for choice in allowed), last="or")
        raise CompcovError(f"The ending of {path} says what to write: it must be {choices}.")
    return kind


def save_report(document: Document, path: Path, *, replace: bool = False) -> str:
    """One Word or HTML file, or Markdown with its figures in a folder beside it.

    Returns a caution about characters that the figures cannot show, or "".
    """
    kind = ending(path, REPORTS)
    check_free(path, replace)
    if kind == "md":
        _save_markdown(document, path, replace)
        return font_caution(document.figures)
    if kind == "docx":
        from compcov.render.as_word import word  # which loads python-docx

        pictures = _pictures(document.figures, PAGE_DOTS_PER_INCH)
        write_whole(path, word(document, pictures), replace=replace)
        return font_caution(document.figures)
    with progress.task("Drawing the figures"):
        write_whole(path, as_html.page(document).encode(errors="replace"), replace=replace)
    return ""  # the reader's browser picks the fonts


def _pictures(figures: Sequence[Figure], dots_per_inch: int) -> list[bytes]:
    one_by_one = progress.batches("Drawing the figures", len(figures), 1)
    return [picture(figures[batch.start], "png", dots_per_inch) for batch in one_by_one]


def _save_markdown(document: Document, path: Path, replace: bool) -> None:
    figures = document.figures
    folder = path.with_name(f"{path.stem}_figures")
    files = [folder / f"figure-{i + 1}.png" for i in range(len(figures))]
    if folder.is_dir():
        for file in files:
            check_free(file, replace)
    images = _pictures(figures, PRINT_DOTS_PER_INCH)
    if files:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from error
    for file, content in zip(files, images, strict=True):
        write_whole(file, content, replace=replace)
    text = markdown(document, [f"{folder.name}/{file.name}" for file in files])
    write_whole(path, text.encode(errors="replace"), replace=replace)


def save_tables(tables: Sequence[Table], path: Path, *, replace: bool = False) -> int:
    """Returns how many were written: a CSV file holds only the first."""
    kind = ending(path, TABLES)
    if kind == "csv":
        write_whole(path, spreadsheets.as_csv(tables[0]), replace=replace)
        return 1
    check_free(path, replace)
    convert = spreadsheets.as_xlsx if kind == "xlsx" else latex
    write_whole(path, convert(tables), replace=replace)
    return len(tables)


def save_figure(figure: Figure, path: Path, *, replace: bool = False) -> str:
    """Returns a caution as `save_report` does. The text of an SVG file is drawn by its viewer."""
    kind = ending(path, FIGURES)
    check_free(path, replace)
    write_whole(path, picture(figure, kind), replace=replace)
    return "" if kind == "svg" else font_caution([figure])
