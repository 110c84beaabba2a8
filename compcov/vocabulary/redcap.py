"""How REDCap's exports name events, arms and the status of a form, in raw data and in labels."""

import re

# baseline_arm_1, or Baseline (Arm 1: Herbst)
_EVENTS = re.compile(r"(.+)_(arm_[0-9]+)[a-z]?"), re.compile(r"(.+) \((Arm [0-9]+(?::.*)?)\)")
FORM_STATUS = re.compile(r".+_complete|Complete\?(?:\.[0-9]+)?")
STATUSES = frozenset({"0", "1", "2", "Incomplete", "Unverified", "Complete"})
ARM = "arm"


def event_and_arm(label: str) -> tuple[str, str] | None:
    """The two parts of an event's name, or None for any other label."""
    match = next(filter(None, (pattern.fullmatch(label) for pattern in _EVENTS)), None)
    if match is None:
        return None
    # Events whose names would be the same get a letter after the arm's number.
    letter = label[match.end(2) :].strip(")")
    return match[1] + (f"_{letter}" if letter else ""), match[2]
