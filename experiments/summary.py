"""What a study hands to MLflow and the report: metrics, tables, figures and claims."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from jofc.io import write_table

from .data.lineage import trace
from .estimates import Estimate, number
from .figures import save_figure


class Summary:
    """Fill one in, and return its `content` from the study's last task.

    `data` says what the data are, and whether they are simulated or a stand-in. It is printed
    on every figure. A variant is one thing that the study measured, such as a method at one size.
    """

    def __init__(self, folder: Path, title: str, text: str, data: str) -> None:
        self._folder = folder
        self.content: dict[str, Any] = {"title": title, "text": text, "data": data}
        self.content |= {"metrics": {}, "curves": {}, "tables": [], "figures": [], "claims": []}

    def answer(self, question: str, answer: str) -> None:
        """What the study asks, and a sentence that answers it from this run's numbers."""
        self.content |= {"question": question, "answer": answer}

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
        """An estimate's standard error is logged beside it, as `<name>_se`."""
        logged = self.content["metrics"].setdefault(variant, {})
        for name, given in values.items():
            value, se = given if isinstance(given, Estimate) else Estimate(given)
            logged[name] = float(value)
            if not math.isnan(se):
                logged[f"{name}_se"] = se

    def curve(self, variant: str, name: str, values: Sequence[float]) -> None:
        """A metric by step, such as the stress by iteration."""
        self.metrics(variant, {})
        self.content["curves"].setdefault(variant, {})[name] = list(values)

    def table(self, name: str, caption: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """Shown rounded, and written in full to `<name>.csv`."""
        columns = list(dict.fromkeys(column for row in rows for column in row))
        shown = [[_shown(row.get(column, math.nan)) for column in columns] for row in rows]
        write_table(self._folder / f"{name}.csv", [_spread(row) for row in rows])
        table = {"name": name, "caption": caption, "columns": columns, "rows": shown}
        self.content["tables"].append(table)

    def figure(self, name: str, caption: str, figure: Figure, data: str | None = None) -> None:
        """`data` replaces the study's at the foot of a figure that shows other data."""
        save_figure(figure, self._folder, name, data or self.content["data"])
        self.content["figures"].append({"name": name, "caption": caption})

    def headline(
        self, *metrics: str, tradeoff: tuple[str, str] | None = None, variant: str | None = None
    ) -> None:
        """The metrics that a sweep draws, most telling first, and two to draw against each other.

        `variant` stands for the whole run where there is room for one. By default it is the first.
        """
        self.content |= {"headline": metrics, "tradeoff": tradeoff, "main": variant}

    def claim(self, verdict: dict[str, str]) -> None:
        """Add a result of `claims.judged` or `claims.not_checkable`."""
        self.content["claims"].append(verdict)


def _shown(value: Any) -> str:
    return number(value) if isinstance(value, float) else str(value)


def _spread(row: Mapping[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for column, value in row.items():
        is_estimate = isinstance(value, Estimate)
        cells |= {column: value.value, f"{column} se": value.se} if is_estimate else {column: value}
    return cells
