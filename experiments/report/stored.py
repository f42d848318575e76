"""The finished points and sweeps of a results folder, as the report and MLflow show them."""

import csv
import math
import shlex
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from ..data.lineage import needs, trace
from ..estimates import Estimate, Mean, heading
from ..files import LAST_ASKED, RECORD, RESULT, TRACKING, digest, read_json, read_result
from ..names import display_name
from ..settings import flatten
from .parameters import Ran, of_point, of_variant

SCORES = "scores.csv"
"""In the folder of a run that compares methods: a row for each score of each replicate."""
SCORE_COLUMNS = ["data", "method", "replicate", "score", "value"]


@dataclass(frozen=True)
class Stored:
    """A finished run or sweep: its folder, the record of its making, and its summary."""

    folder: Path
    record: dict[str, Any]
    summary: dict[str, Any]
    distinction: str = ""
    """The settings that tell it from others of its name. A `Catalogue` finds them."""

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
    def places(self) -> list[str]:
        """Those of a sweep's runs. A run has none."""
        return [point["folder"] for point in self.record.get("points", ())]

    @property
    def config_key(self) -> str:
        """The same for all results of one config, whatever code and input files made them."""
        # A release named the folder by its config alone.
        return str(self.record.get("config_key", self.place))

    @property
    def code(self) -> str | None:
        """The digest of the code that made it, or None if a release made it and recorded none.

        Two methods use different code even if nothing was edited. To find the results that an
        edit has left behind, use `made_by_older_code`.
        """
        parts = self.record.get("code")
        return digest(parts) if parts else None

    @property
    def making(self) -> str:
        """Tells this folder from one of the same name that was made at another time."""
        return digest(self.record["ended"])

    @property
    def run_url(self) -> str | None:
        """The address of its MLflow run, if it has been logged and the store has web pages."""
        logged = read_index(self.folder.parents[1] / TRACKING).get("runs", {}).get(self.place)
        return logged["url"] if logged and logged["making"] == self.making else None

    @property
    def set_by_user(self) -> frozenset[str]:
        """The config's keys that the user set, on the command line or in an experiment file."""
        if "set_by_user" in self.record:
            return frozenset(self.record["set_by_user"])
        words = shlex.split(self.record.get("command") or "")
        return frozenset(word.partition("=")[0].lstrip("+~") for word in words if "=" in word)

    @property
    def last_asked(self) -> float:
        """When it was made or, if an edit was undone since, when it became current again."""
        asked = read_index(self.folder.parents[1] / LAST_ASKED).get("folders", {})
        return float(max(self.record["ended"], asked.get(self.place, 0)))

    @property
    def study(self) -> str:
        if self.is_sweep:
            return str(self.summary.get("study") or self.folder.name.rpartition("-")[0])
        return str(self.record["config"]["study"]["name"])

    @property
    def swept_keys(self) -> list[str]:
        points = self.record.get("points", ())
        return list(dict.fromkeys(key for point in points for key in point["swept"]))

    @property
    def own_name(self) -> str:
        """Its name, whatever else the results folder holds."""
        if self.is_sweep:
            return f"sweep over {', '.join(self.swept_keys)} ({self.study})"
        return str(self.record["name"])

    @property
    def name(self) -> str:
        own = self.own_name
        if not self.distinction:
            return own
        if self.is_sweep:
            return own.replace(" (", f" with {self.distinction} (", 1)
        return f"{self.distinction} {own if own.endswith(')') else f'({own})'}"

    @property
    def caveats(self) -> str:
        """What a reader must know before trusting the answer. It goes wherever the answer goes."""
        return " ".join(self.summary.get("notes", ()))

    @property
    def question(self) -> str:
        return str(self.summary.get("question") or self.summary["title"])

    @property
    def answer(self) -> str:
        """The study's own, or else the first numbers of the main variant."""
        told = ", ".join(f"{heading(name)} {value}" for name, value in self.headline().items())
        return str(self.summary.get("answer") or (told and f"{display_name(self.main)}: {told}."))

    @property
    def main(self) -> str:
        return str(self.summary.get("main") or next(iter(self.summary["metrics"]), ""))

    @property
    def exhibits(self) -> list[tuple[str, dict[str, Any]]]:
        """Each "table" and "figure", in the study's order. By default a table comes first."""
        tables = [("table", table) for table in self.summary["tables"]]
        figures = [("figure", figure) for figure in self.summary["figures"]]
        places = {name: place for place, name in enumerate(self.summary.get("order", ()))}
        usual = [*tables[:1], *figures, *tables[1:]]
        return sorted(usual, key=lambda exhibit: places.get(exhibit[1]["name"], len(places)))

    @property
    def has_scores(self) -> bool:
        """A release's `ordinal` study gave that name to a table with other columns."""
        with suppress(FileNotFoundError), (self.folder / SCORES).open(encoding="utf-8") as file:
            return next(csv.reader(file), [])[: len(SCORE_COLUMNS)] == SCORE_COLUMNS
        return False

    def estimates(self, variant: str) -> dict[str, Estimate]:
        """A mean keeps its replicates' values, so that two runs can be compared in pairs."""
        metrics = self.summary["metrics"].get(variant, {})
        samples = self.summary.get("samples", {}).get(variant, {})
        return {
            name: _estimate(value, metrics.get(f"{name}_se", math.nan), samples.get(name))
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

    def look(self, variant: str) -> tuple[str | None, str | None]:
        """The colour and the marker of a variant's method, where its config gives them."""
        colour, marker = self._variants.get(variant, {}).get("look") or (None, None)
        return colour, marker

    def contenders(self) -> dict[str, str]:
        """The main variant and the other methods on the same data, by their methods' names."""
        found = {self.label(self.main) or self.main: self.main}
        for variant in self._variants:
            if (label := self.label(variant)) and self._data(variant) == self._data(self.main):
                found.setdefault(label, variant)
        return found

    @cached_property
    def settings(self) -> dict[str, Any]:
        """A run's config by dotted keys, without the files of the parts that its study lists."""
        config = self.record["config"]
        return dict(flatten({key: value for key, value in config.items() if key != "parts"}))

    @property
    def unused(self) -> dict[str, str]:
        """Why keys had no effect. If the choice of a section had none, nor had any of its keys."""
        stated = self.summary.get("unused", {})
        found = {}
        for key in self.settings:
            for reason_for in (key.partition(".")[0] + ".name", key):
                if reason_for in stated:
                    found[key] = stated[reason_for]
        return found

    @cached_property
    def ran(self) -> Ran:
        """The config, corrected by what ran, with a note on each correction."""
        config, unused = self.settings, self.unused
        if not self._variants:
            traced = self._trace(hashed=False)["parameters"]
            return of_point(config, [traced], [], unused, whole=False, set_by_user=self.set_by_user)
        every = {name: variant["parameters"] for name, variant in self._variants.items()}
        own = [found for name, found in every.items() if self.label(name) == self.label(self.main)]
        whole = every.keys() >= self.summary["metrics"].keys()
        return of_point(
            config, own, list(every.values()), unused, whole=whole, set_by_user=self.set_by_user
        )

    def parameters(self, variant: str) -> dict[str, str]:
        """A variant's own. There are none if the study does not say what it ran."""
        if variant not in self._variants:
            return {}
        config, found = self.settings, self._variants[variant]["parameters"]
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
        variants: dict[str, dict[str, Any]] = self.summary.get("variants", {})
        return variants

    def _data(self, variant: str) -> list[str]:
        return [one["digest"] for one in self._variants.get(variant, {}).get("datasets", ())]

    def _trace(self, *, hashed: bool) -> dict[str, Any]:
        """For a study that does not say what it ran: what its last task read, if still there."""
        with suppress(OSError):
            return trace(needs(self.folder, self.record["arguments"]), hashed=hashed)
        return {"parameters": {}, "datasets": []}


def _estimate(value: float, se: float, sample: list[float] | None) -> Estimate:
    if not sample:
        return Estimate(value, se)
    found = Mean(value, se)
    found.sample = tuple(sample)
    return found


def finished(results: Path) -> list[Path]:
    """The folders of the points, then those of the sweeps."""
    points = sorted(path.parent for path in results.glob(f"studies/*/{RECORD}"))
    return points + sorted(
        path.parent for path in results.glob("sweeps/*/sweep.csv") if _is_whole(path.parent)
    )


def read_all(results: Path) -> tuple[list[Stored], list[str]]:
    """Every finished run and sweep, and a line about each folder that cannot be read."""
    stored, unreadable = [], []
    for folder in finished(results):
        try:
            stored.append(Stored.read(folder))
        except (OSError, ValueError, LookupError) as error:
            unreadable.append(f"{folder.parent.name}/{folder.name} ({error})")
    return stored, unreadable


def newest(results: Path) -> list[Stored]:
    """The newest result of each config and of each sweep, the most recent first."""
    return newest_of(read_all(results)[0])


def newest_of(stored: Sequence[Stored]) -> list[Stored]:
    """As `newest`, among results that have been read already."""
    by_config: dict[str, Stored] = {}
    for one in sorted(stored, key=lambda one: one.last_asked, reverse=True):
        by_config.setdefault(one.config_key, one)
    return list(by_config.values())


def made_by_older_code(stored: Sequence[Stored]) -> set[str]:
    """The places of the results whose code differs from that of a newer one among `stored`.

    Only the functions and classes that both used are compared. A release recorded no code, so its
    results count as older beside any that has a record.
    """
    latest: dict[str, str] = {}
    older = set()
    any_recorded = any(one.code for one in stored)
    for one in sorted(stored, key=lambda one: one.last_asked, reverse=True):
        parts = one.record.get("code") or {}
        edited = [name for name, found in parts.items() if latest.setdefault(name, found) != found]
        if edited or (any_recorded and not parts):
            older.add(one.place)
    return older


def differing(points: Sequence[Stored]) -> list[str]:
    """The parameters that ran with more than one value."""
    taken: dict[str, set[str]] = defaultdict(set)
    for one in points:
        for key, value in one.ran.parameters.items():
            taken[key].add(value)
    # Where a key is missing or the module differs, the name of the data or method says so.
    keys = [key for key, values in taken.items() if len(values) > 1 and not key.endswith(".module")]
    return sorted(keys, key=lambda key: not key.endswith(".name"))


def by_settings(points: Sequence[Stored]) -> list[Stored]:
    """In the order of the parameters that differ, numbers by their size."""
    keys = differing(points)

    def rank(text: str) -> tuple[float, str]:
        try:
            return float(text), ""
        except ValueError:
            return math.inf, text

    return sorted(points, key=lambda one: [rank(one.ran.parameters.get(key, "")) for key in keys])


def read_index(path: Path) -> dict[str, Any]:
    """A small file about the whole results folder. It is read again only when it changes."""
    try:
        status = path.stat()
        return _read_version(path.absolute(), (status.st_ino, status.st_mtime_ns, status.st_size))
    except (OSError, ValueError):
        return {}


@lru_cache(maxsize=4)
def _read_version(path: Path, _version: tuple[int, ...]) -> dict[str, Any]:
    return dict(read_json(path))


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
