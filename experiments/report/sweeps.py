"""Compare the points of a sweep: a tidy table, the best setting, and figures."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jofc.io import write_table

from ..estimates import HIGHER_IS_BETTER, LOWER_IS_BETTER, Estimate, heading, leader, mean
from ..summary import Summary
from .stored import Stored
from .sweep_figures import Cell, Sweep, add_figures

_MOST_METRICS, _MOST_VARIANTS, _MOST_ANSWERS = 6, 8, 3


def summarise_sweep(
    out: Path, results: Path, points: list[dict[str, Any]], command: str, missing: list[str]
) -> dict[str, Any]:
    """`points` have their `folder` and `swept` values. `missing` names those that failed."""
    keys = list(dict.fromkeys(key for point in points for key in point["swept"]))
    stored = [Stored.read(results / point["folder"]) for point in points]
    places = [{key: point["swept"].get(key, "") for key in keys} for point in points]
    tidy = [
        {**at, "variant": variant, "metric": name, "value": value, "se": se, "folder": one.place}
        for at, one in zip(places, stored, strict=True)
        for variant in one.summary["metrics"]
        for name, (value, se) in one.estimates(variant).items()
    ]
    write_table(out / "sweep.csv", tidy)
    first, every = stored[0], dict.fromkeys(row["metric"] for row in tidy)
    metrics = [name for name in first.summary.get("headline") or every if name in every]
    sweep = _gather(keys, places, stored, metrics[:_MOST_METRICS])

    data = list(dict.fromkeys(one.summary["data"] for one in stored))
    text = f"{len(points)} points. sweep.csv has every metric, one to a row."
    text += " The seeds are pooled as replicates." * (sweep.keys != keys)
    text += f" Left out, since they failed: {len(missing)}." * bool(missing)
    title = f"A sweep of {first.study} over {', '.join(keys)}"
    summary = Summary(out, title, text, " ".join(data[:3]) + " And more." * (len(data) > 3))
    summary.content |= {"study": first.study, "command": command}
    for key in keys:
        alike = len({one.ran.parameters.get(key) for one in stored}) == 1 < len(stored)
        if alike and any(key in one.ran.unused for one in stored):
            summary.unused(key, "It does not apply here, so its values ran alike.")
    _answer(summary, sweep)
    wide = [
        {**cell.at, "variant": cell.variant, **{heading(k): v for k, v in cell.found.items()}}
        for cell in sweep.cells
    ]
    summary.table("headline", "Means ± one standard error.", wide)
    add_figures(summary, sweep, first.summary.get("tradeoff"))
    return summary.content


def _gather(
    keys: list[str], places: list[dict[str, str]], stored: list[Stored], metrics: list[str]
) -> Sweep:
    """A cell for each method, or else each variant, at each setting."""
    kept = [key for key in keys if key != "seed"] or keys
    groups: dict[Any, list[dict[str, Estimate]]] = defaultdict(list)
    for at, one in zip(places, stored, strict=True):
        variants = one.contenders()
        rivals = len(variants) > 1
        if not rivals:
            variants = {name: name for name in [one.main, *one.summary["metrics"]]}
        shown = 0
        for name, variant in variants.items():
            found = {k: v for k in metrics if (v := one.estimates(variant).get(k))}
            if found and (shown := shown + 1) <= _MOST_VARIANTS:
                kind = "main" if variant == one.main else "rival" if rivals else "other"
                groups[tuple(at[key] for key in kept), name, kind].append(found)
    cells = [
        Cell(dict(zip(kept, values, strict=True)), name, kind, _pooled(found))
        for (values, name, kind), found in groups.items()
    ]
    return Sweep(kept, metrics, cells)


def _pooled(seeds: Sequence[dict[str, Estimate]]) -> dict[str, Estimate]:
    if len(seeds) == 1:
        return seeds[0]
    return {name: mean([one[name].value for one in seeds if name in one]) for name in seeds[0]}


def _answer(summary: Summary, sweep: Sweep) -> None:
    """Settings compete only on the same data, and only by metrics that have a better end."""
    conditions = [key for key in sweep.keys if key.startswith("data") or key in ("seed", "study")]
    idle = summary.content.get("unused", {})
    choices = [key for key in sweep.keys if key not in conditions and key not in idle]
    directed = [name for name in sweep.metrics if name in (*HIGHER_IS_BETTER, *LOWER_IS_BETTER)]
    groups: dict[str, list[Cell]] = defaultdict(list)
    for cell in sweep.cells:
        if cell.kind != "other":
            groups[" ".join(f"{key}={cell.at[key]}" for key in conditions)].append(cell)
    rows = [
        {**({"on": where} if where else {}), "metric": heading(name), "best": leader(name, found)}
        for where, cells in groups.items()
        for name in directed[:_MOST_ANSWERS]
        if (found := _contenders(cells, name, choices))
    ]
    if rows:
        caption = "Level means within two standard errors of the best."
        summary.table("best", caption, rows)
        where = rows[0].get("on")
        answer = "; ".join(row["best"] for row in rows if row.get("on") == where) + "."
        more = f" The table gives the other {len(groups) - 1} settings of the data."
        answer = f"On {where}, {answer}" + more * (len(groups) > 1) if where else answer
    else:
        answer = _range(sweep)
    answer = (
        "".join(f"{key} does not apply here, so its values ran alike. " for key in idle) + answer
    )
    over = ", ".join(choices or sweep.keys)
    question = f"Which {over} is best?" if choices and rows else f"What changes with {over}?"
    summary.answer(question, answer)


def _contenders(cells: list[Cell], metric: str, choices: list[str]) -> dict[str, Estimate]:
    """A method that the choices leave alone is one contender."""
    by_variant: dict[str, list[Cell]] = defaultdict(list)
    for cell in cells:
        if metric in cell.found:
            by_variant[cell.variant].append(cell)
    found, named = {}, [key for key in choices if key != "method"]
    for variant, own in by_variant.items():
        alike = len({cell.found[metric].value for cell in own}) == 1 < len(own)
        for cell in own:
            at = " ".join(f"{key.removeprefix('method.')}={cell.at[key]}" for key in named)
            found[variant if alike or not at else f"{variant} at {at}"] = cell.found[metric]
    return found


def _range(sweep: Sweep) -> str:
    for name in sweep.metrics:
        if cells := [cell for cell in sweep.cells if cell.kind == "main" and name in cell.found]:
            cells.sort(key=lambda cell: cell.found[name].value)
            low, high = (
                f"{cell.found[name]} at {' '.join(f'{k}={v}' for k, v in cell.at.items())}"
                for cell in (cells[0], cells[-1])
            )
            return f"For {cells[0].variant}, {heading(name)} runs from {low} to {high}."
    return "The points have no metric in common; sweep.csv has each one's."
