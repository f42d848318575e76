"""The rows of `data, method, replicate, score, value`, and their means."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from jofc.io import write_table

from ..data.dataset import load_dataset
from ..estimates import Estimate, mean, sample_of
from ..files import read_result
from ..methods import SCALINGS, load_embedding
from ..names import listed
from ..settings import as_text
from ..summary import Summary
from .cells import Cell, is_failure
from .parts import Measure, Named

Key = tuple[str, str, str]
"""The names of a data set, a method and a score."""


class Table:
    """Each key's values by replicate. A blank value is NaN, and has a note that says why."""

    def __init__(self) -> None:
        self._values: dict[Key, list[tuple[float, str]]] = {}
        self._means: dict[tuple[str, str], dict[str, Estimate]] = {}

    @classmethod
    def of_cells(cls, cells: Iterable[Cell], measures: Sequence[Measure]) -> "Table":
        """Of those of the cells' scores that are among the `measures`."""
        table, over = cls(), {measure.name: measure.over for measure in measures}
        for cell in cells:
            overlaps = _overlaps(cell)
            for names, folder in cell.scored:
                result = read_result(folder)
                blank = [
                    (math.nan, f"the score {k} failed with {result.get('failure')}") for k in names
                ]
                by_replicate = result.get("values", [blank] * len(cell.fits))
                for name, values in zip(names, zip(*by_replicate, strict=True), strict=True):
                    if name in over:
                        key = cell.data, cell.method.name, name
                        table._add(key, list(values), overlaps.get(over[name], 0.0))
        return table

    def add(self, data: str, method: str, estimates: Mapping[str, Estimate]) -> None:
        """Add the values behind some means, which a study has worked out by itself."""
        for name, estimate in estimates.items():
            self._add((data, method, name), [(value, "") for value in sample_of(estimate)])

    def __getitem__(self, data_and_method: tuple[str, str]) -> dict[str, Estimate]:
        """The mean of each score that has a value in every replicate."""
        return self._means.get(data_and_method, {})

    def why_blank(self, data: str, method: str, score: str) -> str:
        """Why a score has no mean. A mean of the other replicates would flatter a method."""
        notes = [note for _, note in self._values.get((data, method, score), ()) if note]
        return next((note for note in notes if is_failure(note)), notes[0] if notes else "")

    def blanks(self, measures: Iterable[Measure]) -> list[tuple[str, str]]:
        """For a list of definitions: why each of these scores lacks a mean, if it does anywhere."""
        found = []
        for measure in measures:
            reasons = (self.why_blank(*key) for key in self._values if key[2] == measure.name)
            if why := next((reason for reason in reasons if reason), ""):
                found.append((measure.heading, f"It has no value where {why}."))
        return found

    def write(self, folder: Path) -> None:
        rows = [
            {"data": data, "method": method, "replicate": replicate, "score": name}
            | {"value": value, "note": note}
            for (data, method, name), values in self._values.items()
            for replicate, (value, note) in enumerate(values)
        ]
        write_table(folder / "scores.csv", rows)

    def _add(self, key: Key, values: list[tuple[float, str]], overlap: float = 0.0) -> None:
        self._values[key], (data, method, name) = values, key
        numbers = [value for value, _ in values]
        if numbers and not any(map(math.isnan, numbers)):
            self._means.setdefault((data, method), {})[name] = mean(numbers, overlap)


def _overlaps(cell: Cell) -> dict[str | None, float]:
    """The shares of a real data set that one replicate fits, and holds out."""
    stored = read_result(cell.fits[0].data)
    if cell.is_simulated or "pool" not in stored.get("truth", {}):
        return {}
    n, k = sizes_of(cell)[:2]
    return {"fitted": n / stored["truth"]["pool"], "held_out": k / stored["truth"]["pool"]}


def sizes_of(cell: Cell) -> tuple[int, int, int]:
    """How many objects a replicate fits, how many it holds out, and its number of views."""
    dataset = load_dataset(cell.fits[0].data)
    views, _ = dataset.fitted_and_held_out()
    return len(views[0]), dataset.held_out, len(views)


def log_method(
    summary: Summary,
    variant: str,
    method: Named,
    folders: Sequence[Path],
    estimates: Mapping[str, Estimate],
    **settings: object,
) -> None:
    """Make a variant of a method's means. `folders` are those of the tasks that ran it."""
    summary.ran(variant, folders, method.label, **settings)
    summary.content["variants"][variant]["look"] = [method.colour, method.marker]
    summary.metrics(variant, estimates)


def note_what_ran(summary: Summary, cells: Iterable[Cell]) -> None:
    """Warn if the methods ran in different dimensions, which would decide many a score."""
    by_dimension: dict[int, dict[str, None]] = {}
    for cell in cells:
        if "failure" not in read_result(folder := cell.fits[0].fitted):
            by_dimension.setdefault(load_embedding(folder).shape[2], {})[cell.method.shown] = None
    if len(by_dimension) > 1:
        told = "; ".join(f"d = {d} for {listed([*own])}" for d, own in by_dimension.items())
        summary.note(
            f"The methods ran in different dimensions: {told}. More dimensions make most scores "
            "better, so this comparison is not fair. A method shares method.n_components only if "
            "its class has an argument named n_components."
        )


def note_own_dimensions(summary: Summary, methods: Iterable[Named]) -> None:
    """The same warning, for a study that does not keep its methods' points."""
    for method in methods:
        if method.has_own_dimension:
            summary.note(
                f"{method.shown} has no argument named n_components, so it may have run in another "
                "dimension than the other methods. The comparison is then not fair."
            )


def how_they_ran(cells: Sequence[Cell]) -> str:
    """Sentences on each method's dimension, w and scaling, and on what its fits warned of."""
    ways: dict[str, dict[str, None]] = {}
    warnings: dict[str, None] = {}
    for cell in cells:
        ways.setdefault(way_of(cell.fits[0].fitted), {})[cell.method.shown] = None
        for fit in cell.fits:
            for warning in read_result(fit.fitted)["warnings"]:
                warnings[f"{cell.method.shown} warned: {warning}."] = None
    told = [f"For {listed([*own])}, {way}." for way, own in ways.items()]
    return " ".join([*told, *warnings])


def way_of(fitted: Path) -> str:
    """A clause on one fit's dimension, w and scaling."""
    (ran,), d = read_result(fitted)["ran"], load_embedding(fitted).shape[2]
    scaling = ran.get("normalize") or ran.get("views_rescaled", False)
    # A user's class may mean anything by its `normalize`.
    views = SCALINGS[scaling] if scaling in list(SCALINGS) else "scaled in its own way"
    has_w = "w" in ran and not ran.get("robust")  # A robust fit holds its points at any w.
    w = f", w = {as_text(ran['w']).removesuffix('.0')}," if has_w else ""
    order = ", with only their order fitted" if ran.get("ordinal") else ""
    return f"d = {d}{w} and the views are {views}{order}"
