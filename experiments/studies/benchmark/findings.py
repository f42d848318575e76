"""What a measurement can report, and how two programs are timed side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from ...data.dataset import Array
from ...measuring import timed

if TYPE_CHECKING:
    from jofc import JOFC

_LONG_RUN = 1.0
"""Seconds. A rival that takes longer gains next to nothing from a warm-up, and runs only once."""


@dataclass(frozen=True)
class Row:
    """Repeated measurements of one quantity. `name` is the stem of its metrics' names."""

    name: str
    measure: str
    values: list[float]
    unit: str
    note: str = ""
    rival: str = ""
    """For a speed-up, what jofc is compared with."""


@dataclass(frozen=True)
class Usage:
    """The time and peak memory of one piece of work at one size."""

    name: str
    work: str
    objects: int
    seconds: float
    megabytes: float
    note: str = ""
    power: int = 1
    """The documentation says that the time grows as this power of the number of objects."""


@dataclass(frozen=True)
class Size:
    """A fit of one shape. `axis` is the one of n, m and d that its series varies."""

    axis: str
    n: int
    m: int
    d: int
    pass_seconds: float
    fit_seconds: float


@dataclass(frozen=True)
class Curve:
    """A method's Stress-1 against time, on the problem that `title` names."""

    title: str
    method: str
    seconds: list[float]
    stress1: list[float]


@dataclass(frozen=True)
class Ran:
    """The parameters of a fit that was timed, from `methods.as_run`."""

    parameters: dict[str, Any]


Finding = Row | Usage | Size | Curve | Ran
Measurement = Iterator[Finding]


class Findings(BaseModel):
    """All that one measurement reported, and why it ended early if it did."""

    rows: list[Row] = []
    usages: list[Usage] = []
    sizes: list[Size] = []
    curves: list[Curve] = []
    ran: list[dict[str, Any]] = []
    failure: str = ""

    def add(self, finding: Finding) -> None:
        match finding:
            case Row():
                self.rows.append(finding)
            case Usage():
                self.usages.append(finding)
            case Size():
                self.sizes.append(finding)
            case Curve():
                self.curves.append(finding)
            case Ran():
                self.ran.append(finding.parameters)


class Runs(NamedTuple):
    """The seconds of each run of one side, and its last result."""

    seconds: list[float]
    result: Array


def repeated(call: Callable[[], Array], repeats: int) -> Runs:
    """Time a call several times, after a warm-up."""
    result = call()
    return Runs([timed(call)[0] for _ in range(repeats)], result)


def race(ours: Callable[[], Array], theirs: Callable[[], Array], repeats: int) -> tuple[Runs, Runs]:
    """Time both sides in turns, so that they share any slow spell of the machine."""
    seconds, their_result = timed(theirs)
    if seconds > _LONG_RUN:
        return repeated(ours, repeats), Runs([seconds], their_result)
    our_result = ours()
    turns = [(timed(ours)[0], timed(theirs)[0]) for _ in range(repeats)]
    our_seconds, their_seconds = map(list, zip(*turns, strict=True))
    return Runs(our_seconds, our_result), Runs(their_seconds, their_result)


def speedup(
    name: str, work: str, rival: str, ours: Sequence[float], theirs: Sequence[float], note: str = ""
) -> Row:
    """Their seconds over ours, turn by turn. A rival's single run is set against each of ours."""
    times = f"{duration(float(np.median(ours)))} against {duration(float(np.median(theirs)))}"
    if len(theirs) < len(ours):
        times += " (one run)"
    speedups = (np.array(theirs) / ours).tolist()
    details = f"{times}; {note}" if note else times
    return Row(name, f"{work}, against {rival}", speedups, "times as fast", details, rival)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def stresses(ours: float, theirs: float) -> str:
    return f"Stress-1 {ours:.6g} against {theirs:.6g}"


def curve_of(title: str, method: str, model: "JOFC") -> Curve:
    history = model.history_
    stress1 = model.stress1_ * np.sqrt(history["stress"] / model.stress_)
    return Curve(title, method, history["seconds"].tolist(), stress1.tolist())
