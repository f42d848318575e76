"""The run's own method beside its peers, on whole data sets: what `comparison` and `weights` do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from ...data.dataset import ViewData
from ...engine.cells import Cell, plan_cell
from ...engine.parts import Contender, Measure, Named, Names, Parts, measures
from ...engine.table import Table, how_they_ran, log_method, note_what_ran, sizes_of
from ...estimates import Estimate, heading, quotient
from ...files import read_result
from ...methods import Jofc
from ...names import counted
from ...settings import Amount, Count, Section
from ...summary import Summary
from ...tasks import Rule, derive_seed

DENSE, FJOFC, ACCELERATED = "dense JOFC", "fJOFC", "JOFC"
ROBUST, THREE_WAY, PROCRUSTES = "robust JOFC", "3-RSMDS", "Procrustes"
"""The methods' stored names."""
SOLVERS = (DENSE, FJOFC, ACCELERATED)
SETTINGS = {"matched": "matched", "anomaly": "with anomalies"}
_SCORES = (
    *("seconds", "n_iter", "converged", "stress1", "fidelity_error", "incommensurability"),
    *("ari", "ari_random_starts", "ratio", "anomaly_auc"),
)
_ON_REAL_DATA = (
    "These are real data, fitted once and with no object held out. A method can draw an object's "
    "fitted points together whatever the views say, so the ARI and the incommensurability do not "
    "show which method is better. To judge that, run study=leaderboard."
)


class RivalSettings(Section):
    replicates: Count
    peers: Names
    matched_too: bool
    timed: bool
    rival_w: Amount | None = None
    dense_max_points: Count = 2500
    scores: Annotated[Names, Field(default_factory=list)]


@dataclass(frozen=True)
class Planned:
    """What a summary gets from `Rivals.planned`."""

    cells: list[Cell]
    measures: list[Measure]
    timed: bool
    notes: list[str]
    unused: dict[str, str]


class Rivals:
    """The methods that a config asks for, and the data that they all get."""

    def __init__(self, study: RivalSettings, data: ViewData, parts: Parts, seed: int) -> None:
        self.notes: list[str] = []
        self.unused: dict[str, str] = {}
        self._study = study
        self._data = {parts.data_name: data}
        if study.matched_too and (matched := data.without_anomalies()):
            self._data = {f"{parts.data_name} (matched)": matched, **self._data}
        self._seeds = [derive_seed(seed, replicate) for replicate in range(study.replicates)]
        if not data.is_simulated:
            self._seeds = self._seeds[:1]
            self.unused["study.replicates"] = "Real data cannot be drawn again."
            self.notes.append(_ON_REAL_DATA)
        peers = study.peers
        if isinstance(parts.method, Jofc):
            self.unused["study.rival_w"] = "The method's own w is method.w."
        else:
            peers = ["fjofc", *peers]
        self.basis = parts.basis(data, study.rival_w)
        lead, *others = parts.peers(peers, data, study.rival_w)
        self.contenders = [lead, *(one for one in others if self._can_run(one, data))]

    def planned(self, contenders: Sequence[Contender] | None = None) -> dict[str, Any]:
        """The cells of all contenders, or untimed ones of others."""
        timed = self._study.timed and contenders is None
        usual = measures(name for name in _SCORES if timed or name != "seconds")
        further = measures(name for name in self._study.scores if name not in _SCORES)
        batches = [usual, *([measure] for measure in further)]
        rule: Rule = "time" if timed else "fit"
        cells = [
            plan_cell(name, data, [(data.task(s), s) for s in self._seeds], one, batches, rule=rule)
            for name, data in self._data.items()
            for one in (self.contenders if contenders is None else contenders)
        ]
        known = {"timed": timed, "notes": self.notes, "unused": self.unused}
        return {"cells": cells, "measures": usual + further, **known}

    def variation(self, of: Contender, label: str, **changes: Any) -> Contender:
        """A contender with other values, under another name."""
        changed = replace(of, method=of.method.changed(changes))
        return changed.renamed(name=label, label=label)

    def _can_run(self, peer: Contender, data: ViewData) -> bool:
        if not peer.method.can_embed:
            raise ValueError(f"study.peers has {peer.named.name}, which cannot embed; take it out")
        if peer.named.label != DENSE:
            return True
        (n, m), most = data.shape, self._study.dense_max_points
        if self.basis.ordinal:
            self.notes.append("Dense JOFC is left out, because it has no ordinal fit.")
        elif n * m > most:
            size = f"{n * m:,}" if data.is_sized else f"perhaps {n * m:,}"
            self.notes.append(
                f"Dense JOFC is left out, because it would take too long on {size} points. To run "
                f"it, raise study.dense_max_points, which is {most:,}."
            )
        return not self.basis.ordinal and n * m <= most


class Scores:
    """The cells and their mean scores, by the method's stored name and the setting."""

    def __init__(self, planned: Planned) -> None:
        self.planned, self.table = planned, Table.of_cells(planned.cells, planned.measures)
        self.cells = {(cell.method.label, _setting(cell)): cell for cell in planned.cells}
        self.methods: dict[str, Named] = {cell.method.label: cell.method for cell in planned.cells}
        self.labels = list(self.methods)
        self.settings = list(dict.fromkeys(setting for _, setting in self.cells))

    def __getitem__(self, label_and_setting: tuple[str, str]) -> dict[str, Estimate]:
        cell = self.cells[label_and_setting]
        found = dict(self.table[cell.data, cell.method.name])
        if "seconds" in found and DENSE in self.labels:
            dense = self.table[cell.data, self.methods[DENSE].name]
            found["speedup"] = quotient(dense["seconds"], found["seconds"])
        return found

    @property
    def main(self) -> tuple[str, str]:
        """The user's method, on the data as the user gave them."""
        return self.labels[0], self.settings[-1]

    @property
    def replicates(self) -> int:
        return len(self.cells[self.main].fits)

    def describe(self) -> str:
        """The sizes, and how each method ran."""
        n, _, m = sizes_of(self.cells[self.main])
        return (
            f"All methods get the same data: {n:,} objects in {counted(m, 'view')}, and "
            f"{counted(self.replicates, 'replicate')}. {how_they_ran(self.planned.cells)}"
        )

    def add_notes(self, summary: Summary) -> None:
        for note in self.planned.notes:
            summary.note(note)
        for key, why in self.planned.unused.items():
            summary.unused(key, why)
        note_what_ran(summary, self.planned.cells)
        if self.planned.timed:
            summary.note_if_busy(fit.fitted for cell in self.planned.cells for fit in cell.fits)

    def log_variants(self, summary: Summary) -> None:
        """One for each method in each setting."""
        for (label, setting), cell in self.cells.items():
            variant, folders = f"{label} {setting}", [fit.fitted for fit in cell.fits]
            log_method(summary, variant, cell.method, folders, self[label, setting])
            if stress := read_result(folders[0]).get("stress"):
                summary.curve(variant, "stress", stress)

    def tabulate(self, summary: Summary, *, define_methods: bool) -> None:
        """The table `table1`, with every score."""
        shown = [one for one in self.planned.measures if one.name != "converged"]
        rows = []
        for (label, setting), cell in self.cells.items():
            found = self[label, setting]
            cells = {one.heading: found[one.name] for one in shown if one.name in found}
            if "speedup" in found:
                cells[heading("speedup")] = found["speedup"]
            rows.append({"method": cell.method.shown, "setting": setting, **cells})
        definitions = [one.defined for one in shown if any(one.heading in row for row in rows)]
        definitions += self.table.blanks(one for one in shown if one.name not in _SCORES)
        if define_methods:
            definitions += [method.defined() for method in self.methods.values()]
        summary.table("table1", "All scores, as means ± one standard error.", rows, definitions)


def _setting(cell: Cell) -> str:
    return "anomaly" if read_result(cell.fits[0].data)["truth"].get("anomalies") else "matched"
