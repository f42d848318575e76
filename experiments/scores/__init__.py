"""The scores by which methods are judged, a module for each family.

A score is a function from a `Trial` to a number. A user's is written as ours are::

    from jofc_experiments.scores import score

    @score(better="lower")
    def spread(trial):
        \"\"\"The standard deviation of all points.\"\"\"
        return trial.embedding.std()

and is named in a config as `module.spread`. Ours go by the function's name alone.
"""

from functools import cache

from . import agreement, alignment, fidelity, reported
from .trial import Score, Trial, Unsupported, score

__all__ = ["Score", "Trial", "Unsupported", "our_scores", "score"]


@cache
def our_scores() -> dict[str, Score]:
    """By name."""
    families = (fidelity, alignment, agreement, reported)
    members = [member for family in families for member in vars(family).values()]
    return {member.name: member for member in members if isinstance(member, Score)}
