"""What the methods are called wherever people read."""

import re

THREE_NAMES = (
    "Three solvers minimize the same stress. Dense JOFC is the paper's Algorithm 1, which works on "
    "one matrix of all mn points. fJOFC is its Algorithm 2, which makes the same updates one view "
    "at a time. Accelerated fJOFC, this library's default, adds L-BFGS to need fewer updates."
)
"""For the place where a page first uses the names."""

_DEFAULT_SOLVER = re.compile(r"JOFC(?P<automatic_w>_auto)?(?=$|[ ,])")


def display_name(key: str) -> str:
    """The name to show for a stored name of a method or a variant.

    Stored names call the default solver "JOFC", which a reader of the paper takes for the slow one.

    >>> display_name("JOFC anomaly"), display_name("dense JOFC anomaly")
    ('accelerated fJOFC anomaly', 'dense JOFC anomaly')
    """
    found = _DEFAULT_SOLVER.match(key)
    if found is None:
        return key
    name = "accelerated fJOFC (automatic w)" if found["automatic_w"] else "accelerated fJOFC"
    return name + key[found.end() :]


def listed(names: list[str]) -> str:
    """Names as a sentence lists them: "a, b and c"."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 replicate" or "25 replicates"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def share_of(count: int, total: int, plural: str = "") -> str:
    """A share with its counts, such as "1 of 6 (17%)" or "1 of 6 data sets (17%)"."""
    counts = f"{count:,} of {total:,} {plural}".strip()
    return f"{counts} ({count / total:.0%})" if total else counts
