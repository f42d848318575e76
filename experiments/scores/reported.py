"""What a fit reports about itself."""

from .fidelity import DIGITS
from .trial import Trial, Unsupported, score


@score(better="lower", over=None)
def seconds(trial: Trial) -> float:
    """The time of one fit, after a warm-up. It leaves out tuning, and placing new objects."""
    return _reported(trial, "seconds")


@score(better=None, heading="Stress-1")
def stress1(trial: Trial) -> float:
    """The misfit that a method minimizes, relative to the dissimilarities. For JOFC it includes
    the term that draws an object's points together."""
    return round(_reported(trial, "stress1"), DIGITS)


@score(better=None, heading="updates", over=None)
def n_iter(trial: Trial) -> float:
    """The number of updates that the fit made."""
    return _reported(trial, "n_iter")


@score(better=None, over=None)
def converged(trial: Trial) -> float:
    """The share of the fits that stopped by their own rule, and not at their limit of updates."""
    return _reported(trial, "converged")


@score(better=None, over=None)
def degenerate(trial: Trial) -> float:
    """The share of the fits that warned that groups of objects had collapsed."""
    return float(any("degenerate" in warning for warning in trial.reported.get("warnings", ())))


def _reported(trial: Trial, name: str) -> float:
    if name not in trial.reported:
        raise Unsupported(f"the method has no attribute {name}_")
    return float(trial.reported[name])
