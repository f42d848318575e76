"""The finished points and sweeps of a results folder, as the report and MLflow show them."""

import csv
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..data.lineage import needs, trace
from ..estimates import Estimate, heading
from ..files import RECORD, RESULT, digest, read_json, read_result
from ..settings import flatten
from .parameters import Ran, of_point, of_variant


@dataclass(frozen=True)
class Stored:
    folder: Path
    record: dict[str, Any]
    summary: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Stored":
        if folder.parent.name == "sweeps" and not (folder / RECORD).exists():
            return _sweep_of_format_1(folder)
        return cls(folder, read_json(folder / RECORD), read_result(folder))

    @property
    def is_sweep(self) -> bool:
        return "points" in self.record

    @property
    def place(self) -> str:
        """Its folder, from the results folder."""
        return f"{self.folder.parent.name}/{self.folder.name}"

    @property
    def study(self) -> str:
        if self.is_sweep:
            return str(self.summary.get("study") or self.folder.name.rpartition("-")[0])
        return str(self.record["config"]["study"]["name"])

    @property
    def name(self) -> str:
        if not self.is_sweep:
            return str(self.record["name"])
        keys = dict.fromkeys(key for point in self.record["points"] for key in point["swept"])
        return f"sweep over {', '.join(keys)} ({self.study})"

    @property
    def question(self) -> str:
        return str(self.summary.get("question") or self.summary["title"])

    @property
    def answer(self) -> str:
        """The study's own, or else the first numbers of the main variant."""
        told = ", ".join(f"{heading(name)} {value}" for name, value in self.headline().items())
        return str(self.summary.get("answer") or (told and f"{self.main}: {told}."))

    @property
    def main(self) -> str:
        return str(self.summary.get("main") or next(iter(self.summary["metrics"]), ""))

    def estimates(self, variant: str) -> dict[str, Estimate]:
        metrics = self.summary["metrics"].get(variant, {})
        return {
            name: Estimate(value, metrics.get(f"{name}_se", math.nan))
            for name, value in metrics.items()
            if not (name.endswith("_se") and name.removesuffix("_se") in metrics)
        }

    def headline(self, count: int = 3) -> dict[str, Estimate]:
        found = self.estimates(self.main)
        names = [name for name in self.summary.get("headline") or () if name in found] or [*found]
        return {name: found[name] for name in names[:count]}

    def label(self, variant: str) -> str | None:
        """The name of a variant's method."""
        label: str | None = self._variants.get(variant, {}).get("label")
        return label

    def contenders(self) -> dict[str, str]:
        """The main variant and the other methods on the same data, by their methods' names."""
        found = {self.label(self.main) or self.main: self.main}
        for variant in self._variants:
            if (label := self.label(variant)) and self._data(variant) == self._data(self.main):
                found.setdefault(label, variant)
        return found

    @cached_property
    def ran(self) -> Ran:
        """The config, corrected by what ran, with a note on each correction."""
        config, unused = dict(flatten(self.record["config"])), self.summary.get("unused", {})
        if not self._variants:
            traced = self._trace(hashed=False)["parameters"]
            return of_point(config, [traced], [], unused, whole=False)
        every = {name: variant["parameters"] for name, variant in self._variants.items()}
        own = [found for name, found in every.items() if self.label(name) == self.label(self.main)]
        whole = every.keys() >= self.summary["metrics"].keys()
        return of_point(config, own, list(every.values()), unused, whole=whole)

    def parameters(self, variant: str) -> dict[str, str]:
        """A variant's own. There are none if the study does not say what it ran."""
        if variant not in self._variants:
            return {}
        config, found = dict(flatten(self.record["config"])), self._variants[variant]["parameters"]
        if self.record["inputs"]:  # Its task may read the user's files itself.
            found = {"data.module": [config["data.module"]], **found}
        return of_variant(config, found)

    def datasets(self, variant: str | None = None) -> list[dict[str, Any]]:
        """Of one variant, or of all. Each has its `name`, `digest`, `source` and `settings`."""
        if not self._variants:
            found = [] if variant is not None else self._trace(hashed=True)["datasets"]
        else:
            names = [variant] if variant is not None else [self.main, *self._variants]
            chosen = [self._variants[name] for name in names if name in self._variants]
            found = [dataset for one in chosen for dataset in one["datasets"]]
        data, inputs = self.record["config"]["data"], self.record["inputs"]
        if not found and inputs:
            content = digest(sorted(inputs.values()))
            found = [
                {"module": data["module"], "digest": content, "source": [*inputs], "settings": {}}
            ]

        def name(dataset: dict[str, Any]) -> str:
            if dataset["module"] != data["module"]:
                return str(dataset["module"])
            changes = {
                key: value
                for key, value in dataset["settings"].items()
                if key in data and value not in (data[key], [data[key]])
            }
            told = [f"{key}={value}" for key, value in changes.items()]
            return " ".join([data["module" if changes else "name"], *told])

        return list({one["digest"]: {**one, "name": name(one)} for one in found}.values())

    @property
    def _variants(self) -> dict[str, dict[str, Any]]:
        return dict(self.summary.get("variants", {}))

    def _data(self, variant: str) -> list[str]:
        return [one["digest"] for one in self._variants.get(variant, {}).get("datasets", ())]

    def _trace(self, *, hashed: bool) -> dict[str, Any]:
        """For a study that does not say what it ran: what its last task read, if still there."""
        with suppress(OSError):
            return trace(needs(self.folder, self.record["arguments"]), hashed=hashed)
        return {"parameters": {}, "datasets": []}


def finished(results: Path) -> list[Path]:
    """The folders of the points, then those of the sweeps."""
    points = sorted(path.parent for path in results.glob(f"studies/*/{RECORD}"))
    return points + sorted(
        path.parent for path in results.glob("sweeps/*/sweep.csv") if _is_whole(path.parent)
    )


def differing(points: Sequence[Stored]) -> list[str]:
    """The parameters that ran with more than one value."""
    taken: dict[str, set[str]] = defaultdict(set)
    for one in points:
        for key, value in one.ran.parameters.items():
            taken[key].add(value)
    # Where a key is missing or the module differs, the name of the data or method says so.
    return [key for key, values in taken.items() if len(values) > 1 and not key.endswith(".module")]


def headlines(results: Path, folders: Sequence[str]) -> list[dict[str, str]]:
    """A row per point: its name, its main variant and that variant's main metrics."""
    points = [Stored.read(results / folder) for folder in folders]
    return [
        {"run": one.name, "variant": one.main, **{k: str(v) for k, v in one.headline().items()}}
        for one in points
    ]


def _is_whole(sweep: Path) -> bool:
    """The first release's sweeps have neither a record nor a result."""
    return (sweep / RECORD).exists() or not (sweep / RESULT).exists()


def _sweep_of_format_1(folder: Path) -> Stored:
    with (folder / "sweep.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    keys = [key for key in rows[0] if key not in ("variant", "metric", "value", "se", "folder")]
    swept = {row["folder"]: {key: row[key] for key in keys} for row in rows}
    points = [{"folder": place, "swept": values} for place, values in swept.items()]
    made = (folder / "sweep.csv").stat().st_mtime
    summary = {
        "title": f"A sweep over {', '.join(keys)}",
        "answer": "An earlier jofc made this sweep; its figure compares the points.",
        "text": "",
        "data": "",
        "figures": [{"name": path.stem, "caption": ""} for path in sorted(folder.glob("*.png"))],
    }
    empty: dict[str, Any] = {"metrics": {}, "curves": {}, "tables": [], "claims": []}
    return Stored(folder, {"points": points, "started": made, "ended": made}, summary | empty)
