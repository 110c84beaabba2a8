"""The options that say how to read the data and what they mean, the same for every analysis."""

from typing import Any

from compcov.analyses.common.analysis import Needs, Option, Values
from compcov.analyses.common.options import whole, wholes
from compcov.data.readers.options import ReadOptions, missing_codes
from compcov.study.request import Request

READING = (
    Option("sheet", "a workbook's sheet; several, or all, are groups or visits", metavar="A,B|all"),
    Option("sheets_are", "what several sheets stand for", str.lower, "groups|visits"),
    Option(
        "headings",
        "what each row of the header holds, from the top: measure, occasion or group",
        metavar="ROLE,ROLE",
    ),
    Option(
        "rows_are",
        "what the rows are, in a table with columns such as n, mean and SD",
        str.lower,
        "individuals|groups|measures",
    ),
    Option("sep", "comma, semicolon, tab, bar, space, or one character", metavar="SEP"),
    Option("decimal", "the decimal mark", metavar="point|comma"),
    Option("dates", "how to read 03/04/2024", str.lower, "day-first|month-first"),
    Option("encoding", "such as utf-8, cp1252 or mac_roman", metavar="NAME"),
    Option("header", "the line that holds the names; 0 for none", whole, "LINE"),
    Option("skip", "lines to pass over at the top", whole, "N"),
    Option(
        "missing", "more codes for a missing value, with , or ; between", missing_codes, "CODES"
    ),
    Option("not_missing", "labels to keep as written, such as NA or 1.10", missing_codes, "LABELS"),
    Option("strip_marks", "read 12.3* and (12.3) as 12.3", None),
    Option("below_limit", "what <0.01 stands for", str.lower, "half|limit|missing"),
    Option("transpose", "the individuals are in columns", None),
    Option("fill_down", "a label holds for the blank cells under it", metavar="COL"),
    Option("sizes", "the groups' sizes, for bare matrices", lambda text: (*wholes(text),), "N,N"),
)
CHOICES = (
    Option("group", "the column that tells the groups apart", metavar="COL[,COL]"),
    Option(
        "variables",
        "names, numbers, ranges or 'all but ...' (default: all numeric)",
        metavar="A,B",
        spelling="--vars",
    ),
    Option("only", "keep only these groups", metavar="G1,G2"),
)
ROLES = (
    Option("subject", "rows that share it are one individual", metavar="COL"),
    Option(
        "occasion",
        "the column of visits or sides, with --subject; or the words that begin or end the "
        "columns' names",
        metavar="COL|T0,T1",
    ),
    Option("covariates", "columns of numbers or labels to allow for", metavar="A,B"),
)
PAIRED = Option("paired", "a subject stands in several groups: split mouth, crossover, pairs", None)
RETRACED = Option(
    "retraced",
    "repeat tracings of some subjects' first values, for the method error",
    metavar="SHEET|FILE",
    names_file=True,
)
DESIGN = (
    PAIRED,
    Option("control", "the group that the others are compared with", metavar="LABEL"),
    Option(
        "allocation",
        "subjects were randomised, were assigned by their first values, or came as they were "
        "(default: observed)",
        metavar="random|severity|observed",
    ),
    Option("baseline", "the occasion before treatment (default: the first)", metavar="T0|none"),
    Option(
        "time",
        "each occasion's date or age: one column in a long table, or one for each occasion",
        metavar="COL[,COL]",
    ),
    Option("born", "the date of birth, which gives the age with dates in --time", metavar="COL"),
    Option(
        "kind",
        "groups measured once, followed over time, paired, factors combined, or the same things "
        "measured again",
        metavar="once|follow|paired|factors|raters",
    ),
    Option("primary", "the main outcome, whose p-value is the guide's verdict", metavar="VAR"),
    Option("scores", "ordered or very skewed outcomes, compared by ranks", metavar="A,B"),
    Option("categories", "outcomes that are labels, or yes and no", metavar="A,B"),
    Option("also", "in a study with visits, outcomes that were measured once", metavar="A,B"),
    Option("whole_plots", "in a split plot, the factor given to whole plots", metavar="FACTOR"),
    RETRACED,
)
PREPARATION = (
    Option("join", "add the columns of another table", metavar="FILE", names_file=True),
    Option("on", "the key of the join; ID=Patient if its names differ", metavar="COL"),
    Option("join_sheet", "the sheet of the joined workbook", metavar="NAME"),
    Option("recode", 'rename or merge labels: "sex: m=M, f=F"', metavar="RULE", repeatable=True),
    Option("derive", 'a new column: "ANB = SNA - SNB"', metavar="FORMULA", repeatable=True),
    Option(
        "where", "keep rows: \"age >= 12 and sex == 'F'\"", metavar="CONDITION", repeatable=True
    ),
    Option("pivot", "with --subject, for one row for each value", metavar="MEASURE,VALUE"),
    Option("landmarks", "the variables are coordinates, in order or as x1, y1...", whole, "2|3"),
    Option("without_landmarks", "landmarks to leave out", metavar="3,7"),
    Option("reflect", "turn over the specimens that are mirrored", None),
    Option(
        "transform",
        "log or standardize; or without size: log-shape, burnaby or allometry",
        str.lower,
        "SCALE",
    ),
    Option("reduce", "work on the first principal components, or on all", metavar="N|rank"),
)
STUDY = (*CHOICES, *ROLES, *DESIGN, *PREPARATION)


def read_options(values: Values) -> ReadOptions:
    return ReadOptions(**_among((*READING, PAIRED, RETRACED), values))


def request_of(values: Values, needs: Needs | None = None) -> Request:
    """What the `needs` of an analysis call for may be guessed."""
    return Request(
        **_among(STUDY, values),
        model=values.get("model"),
        random=values.get("random"),
        guess_group=bool(needs and needs.grouped),
        over_occasions=bool(needs and needs.over_occasions),
        of_raters=bool(needs and needs.raters),
        options=read_options(values),
    )


def _among(options: tuple[Option, ...], values: Values) -> dict[str, Any]:
    return {option.name: values[option.name] for option in options if option.name in values}
