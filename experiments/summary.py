"""What a study hands to MLflow and the report: metrics, tables, figures and findings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from jofc.io import write_table

from .claims import TOPICS, Claim, overall
from .data.lineage import trace
from .estimates import Estimate, Tested, number, sample_of
from .figures import save_figure
from .files import read_result
from .latex import latex_table
from .measuring import BUSY, share_taken_by_others
from .names import counted
from .settings import DRAW_FIGURES

_MOST_DECIMALS = 9


class Summary:
    """Fill one in, and return its `content` from the study's last task.

    `data` says what the data are, and whether they are simulated or a stand-in. It is printed
    on every figure. A variant is one thing that the study measured, such as a method at one size.
    """

    def __init__(self, folder: Path, title: str, text: str, data: str) -> None:
        self._folder = folder
        self.draws_figures = DRAW_FIGURES.get()
        """False for a run of a sweep with `figures=sweep`. A study may then skip making them."""
        self.content: dict[str, Any] = {"title": title, "text": text, "data": data}
        self.content |= {"metrics": {}, "samples": {}, "curves": {}, "tables": [], "figures": []}
        self.content |= {"claims": [], "findings": [], "notes": []}

    def answer(self, question: str, answer: str) -> None:
        """What the study asks, and a sentence that answers it from this run's numbers."""
        self.content |= {"question": question, "answer": answer}

    def note(self, sentence: str) -> None:
        """Something that a reader must know before trusting the numbers. Every page shows it."""
        if sentence not in self.content["notes"]:
            self.content["notes"].append(sentence)

    def small_run(self, what: str) -> None:
        """Note what was reduced, as in "a tenth of the objects"."""
        self.note(f"This is a small run, with {what}.")

    def note_if_fewer_replicates(self, replicates: int, in_paper: int) -> None:
        if replicates < in_paper:
            self.small_run(f"{counted(replicates, 'replicate')} where the paper has {in_paper}")

    def note_if_busy(self, timings: Iterable[Path]) -> None:
        """Note that other programs ran beside these tasks, from the `load` that each returned."""
        loads = [read_result(folder).get("load") for folder in timings]
        if share_taken_by_others(load for load in loads if load) > BUSY:
            self.note(
                f"The machine was busy: other programs took over {BUSY:.0%} of its processor time "
                "while these times were measured. Do not rely on the times or the speed-ups."
            )

    def ran(
        self, variant: str, folders: Sequence[Path], label: str | None = None, **settings: Any
    ) -> None:
        """Say which tasks are a variant's replicates. Its parameters and data are read from them.

        `label` is its method's name, which gives it its colour. `settings` are logged as
        `study.<name>`, and `replicates` is the count of folders unless it is among them.
        """
        self.metrics(variant, {})
        found = trace(folders)
        for name, value in {"replicates": len(folders), **settings}.items():
            found["parameters"][f"study.{name}"] = [value]
        self.content.setdefault("variants", {})[variant] = {**found, "label": label}

    def unused(self, key: str, why: str) -> None:
        """Say that a key of the config had no effect. It is not logged as a parameter."""
        self.content.setdefault("unused", {})[key] = why

    def metrics(self, variant: str, values: Mapping[str, Estimate | float]) -> None:
        """An estimate's standard error is logged beside it, as `<name>_se`.

        The values behind a mean are kept in `samples`, so that a sweep can compare runs in pairs.
        """
        logged = self.content["metrics"].setdefault(variant, {})
        for name, given in values.items():
            estimate = given if isinstance(given, Estimate) else Estimate(given)
            logged[name] = float(estimate.value)
            if not math.isnan(estimate.se):
                logged[f"{name}_se"] = estimate.se
            if len(sample := sample_of(estimate)) > 1:
                self.content["samples"].setdefault(variant, {})[name] = sample

    def curve(self, variant: str, name: str, values: Sequence[float]) -> None:
        """A metric by step, such as the stress by iteration."""
        self.metrics(variant, {})
        self.content["curves"].setdefault(variant, {})[name] = list(values)

    def table(
        self,
        name: str,
        caption: str,
        rows: Sequence[Mapping[str, Any]],
        definitions: Iterable[tuple[str, str]] = (),
        *,
        aligned: bool = False,
    ) -> None:
        """Shown rounded, written in full to `<name>.csv`, and written for a paper to `<name>.tex`.

        `definitions` are terms, each with its meaning, which a page lists below the table. If the
        table is `aligned`, the estimates of a column all get the decimals that suit its largest.
        """
        columns = list(dict.fromkeys(column for row in rows for column in row))
        decimals = {column: _decimals(rows, column) if aligned else None for column in columns}
        shown = [[_shown(row.get(k, math.nan), decimals[k]) for k in columns] for row in rows]
        write_table(self._folder / f"{name}.csv", [_with_error_columns(row) for row in rows])
        table = {"name": name, "caption": caption, "columns": columns, "rows": shown}
        if rows:
            in_full = " ".join([caption, self.content["data"], *self.content["notes"]])
            (self._folder / f"{name}.tex").write_text(
                latex_table(name, in_full, columns, shown), "utf-8"
            )
        self.content["tables"].append({**table, "latex": bool(rows), "definitions": [*definitions]})

    def figure(
        self,
        name: str,
        caption: str,
        figure: Figure,
        data: str | None = None,
        definitions: Iterable[tuple[str, str]] = (),
    ) -> None:
        """`data` replaces the study's at the foot of a figure that shows other data."""
        if not self.draws_figures:
            return
        save_figure(figure, self._folder, name, data or self.content["data"])
        self.content["figures"].append(
            {"name": name, "caption": caption, "definitions": [*definitions]}
        )

    def headline(
        self, *metrics: str, tradeoff: tuple[str, str] | None = None, variant: str | None = None
    ) -> None:
        """The metrics that a sweep draws, most telling first, and two to draw against each other.

        A `tradeoff` names two metrics of which one improves only at the cost of the other. A sweep
        then has no winner. `variant` stands for the whole run where there is room for only one.
        By default it is the first.
        """
        self.content |= {"headline": metrics, "tradeoff": tradeoff, "main": variant}

    def claim(self, verdict: Claim, topic: str = "") -> None:
        """Add a result of `claims.judged` or its like, under a key of `claims.TOPICS` or none."""
        self.content["claims"].append({**verdict, "topic": topic})

    def finding(
        self,
        topic: str,
        short: str,
        evidence: str,
        *,
        figure: str,
        table: str | None = None,
        priority: int = 0,
    ) -> None:
        """Conclude on a key of `claims.TOPICS`, with the verdict that its claims so far give.

        `short` is the evidence in one line of a terminal. `figure` and `table` name those that
        show it. Where several runs have a topic, a report leads with the highest `priority`.
        """
        if topic not in TOPICS:
            raise ValueError(f"{topic!r} is not a topic; choose from {', '.join(TOPICS)}")
        verdict = overall(claim for claim in self.content["claims"] if claim["topic"] == topic)
        found = {"topic": topic, "verdict": verdict, "short": short, "evidence": evidence}
        shown = {"figure": figure if self.draws_figures else None, "table": table}
        self.content["findings"].append({**found, **shown, "priority": priority})


def _shown(value: Any, decimals: int | None) -> str:
    if isinstance(value, float):
        return number(value)
    if not isinstance(value, Estimate):
        return f"{value:,}" if type(value) is int else str(value)
    text = str(value)
    if decimals is not None and not math.isnan(value.value) and not _is_lost(value, decimals):
        text = " ± ".join(f"{part:z,.{decimals}f}" for part in value if not math.isnan(part))
    return text + value.p_text if isinstance(value, Tested) else text


def _is_lost(estimate: Estimate, decimals: int) -> bool:
    """Whether so few decimals would show as 0 what is clearly not."""
    size = abs(estimate.value)
    return size < 10.0**-decimals and size > 2 * estimate.se > 0


def _decimals(rows: Sequence[Mapping[str, Any]], column: str) -> int:
    """Those that give the largest estimate of a column three digits."""
    cells = [row.get(column) for row in rows]
    sizes = [abs(cell.value) for cell in cells if isinstance(cell, Estimate) and cell.value]
    largest = max((size for size in sizes if math.isfinite(size)), default=1)
    return min(max(0, 3 - math.ceil(math.log10(largest))), _MOST_DECIMALS)


def _with_error_columns(row: Mapping[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for column, value in row.items():
        if isinstance(value, Estimate):
            cells |= {column: value.value, f"{column} se": value.se}
            if isinstance(value, Tested):
                cells[f"{column} p"] = value.p
        else:
            cells[column] = value
    return cells
