"""The simulator's questions."""

from compcov.analyses.common.options import real, whole, wholes
from compcov.menu import saving
from compcov.menu.session import Session
from compcov.menu.sources import keyboard
from compcov.menu.sources.preview import show_data
from compcov.menu.terminal.dialogue import Entry
from compcov.stats import covariates
from compcov.stats.montecarlo import seed_of
from compcov.study import steps


def simulate(session: Session) -> str:
    ask, study = session.dialogue.ask, session.study
    entries = [
        Entry("E", "Equal matrices"),
        Entry("P", "Proportional matrices"),
        Entry("DST", "All principal axes common", aliases=("cpc",)),
        Entry("DSP", "Some principal axes common"),
        Entry("UNRELATED", "Nothing in common"),
        Entry("GIVEN", "Means and matrices that you type"),
        Entry(
            "LIKE",
            "The means and matrices of the present groups",
            lacking=None if study.has_groups else "needs groups",
        ),
    ]
    code = session.dialogue.choose("Simulate normal groups with", entries)
    model: str | tuple[str, ...] = code
    sizes, p, shift = "50,50,50", 0, 0.0
    if code in ("GIVEN", "LIKE"):
        groups = (
            covariates.measured(study.groups) if code == "LIKE" else keyboard.type_matrices(session)
        )
        model, sizes = keyboard.matrix_lines(groups), ",".join(map(str, groups.sizes))
    else:
        p = ask("How many variables?", whole, default="4")
        if code == "DSP":
            model = f"DSP({ask('How many common axes?', whole, default='1')})"
        shift = ask(
            "Distance from one mean to the next, in standard deviations?", real, default="0"
        )
    counts = ask("Each group's size?", wholes, default=sizes, help="One number for each group.")
    seed = ask(
        "Seed?", whole, default=str(seed_of(None)), help="The same seed gives the same rows."
    )
    session.take(steps.Simulate(model, tuple(counts), p, shift, seed))
    show_data(session)
    saving.offer_to_save_data(session)
    return "read"
