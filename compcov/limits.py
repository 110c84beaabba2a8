"""The largest inputs accepted. docs/files.md lists them."""

from typing import NamedTuple

from compcov.errors import CompcovError


class Limit(NamedTuple):
    most: int
    what: str
    remedy: str

    def check(self, count: int, where: str = "") -> None:
        if count > self.most:
            place = f"{where}: " if where else ""
            raise CompcovError(
                f"{place}{count:,} {self.what} is over the limit of {self.most:,}. {self.remedy}"
            )


COLUMNS = Limit(25_000, "columns", "Individuals go in rows; delete the columns you do not need.")
VARIABLES = Limit(500, "variables", "Choose fewer variables.")
WIDE_VARIABLES = Limit(20_000, "variables", "Choose fewer variables.")
GROUPS = Limit(5_000, "groups", "Group by a column with fewer distinct values.")
MATRIX_ENTRIES = Limit(
    50_000_000, "matrix entries (groups x variables x variables)", "Choose fewer of either."
)
PAIRED_GROUPS = Limit(200, "groups to compare in pairs", "Choose fewer groups.")
DESIGN_COLUMNS = Limit(2_000, "design columns", "Use fewer interactions or fewer levels.")
VISITS = Limit(12, "occasions in a mixed model", "Name some of them as the occasions.")
CLUSTER_ROWS = Limit(
    1_000, "rows in one subject or block", "Average its samples, or make the block a covariate."
)
TERMS = Limit(255, "terms in the model", "Cross fewer factors.")
NESTING = Limit(10, "levels of brackets in the model", "Write the model more simply.")
EXPRESSION_LENGTH = Limit(2_000, "characters in an expression", "Derive it in several steps.")
EXPRESSION_NESTING = Limit(20, "levels of nesting in an expression", "Derive it in several steps.")
COVARIATE_LABELS = Limit(100, "labels in a covariate", "Merge some, or choose another column.")
CATEGORY_LABELS = Limit(30, "labels in a category or a score", "Merge some with a recoding.")
PIVOT_CELLS = Limit(100_000_000, "cells in a pivoted table", "Check the column of measures.")
LINE_BYTES = Limit(1_000_000, "bytes in one line", "Check that this is a table of text.")
WORKBOOK_BYTES = Limit(500_000_000, "bytes of unpacked workbook", "Save the sheet as CSV.")
LANDMARK_BYTES = Limit(500_000_000, "bytes of landmarks", "Save them as a table, in CSV.")
SHEET_CELLS = Limit(20_000_000, "cells in a sheet", "Delete stray far cells, or save it as CSV.")
RESAMPLES = Limit(1_000_000, "resamples", "9,999 is enough for most purposes.")
SIMULATED_VALUES = Limit(100_000_000, "simulated values", "Ask for fewer rows or variables.")
