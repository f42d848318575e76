"""What is said of the fit itself: its figures for summary.json, and the same in sentences."""

import json
import math
from itertools import combinations
from typing import Any

import numpy as np

from ..analysis import view_distances
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Array, Views
from .effect_of_w import w_sentences
from .fidelity import PairSample
from .findings import Findings
from .object_sample import ObjectSample
from .view_comparison import compare_views


def fit_summary(
    model: JOFC | INDSCAL,
    findings: Findings,
    views: Views,
    samples: list[PairSample],
    objects: ObjectSample,
) -> dict[str, Any]:
    schema = model.schema_
    compared, correlations = compare_views(objects)
    about_views = [
        {
            "name": name,
            "metric": schema.metrics[view],
            "conversion": json.loads(schema.conversions[view] or "null"),
            "n_objects": int(findings.present[view].sum()),
            "n_missing_pairs": int(model.n_missing_[view]),
            "scale": float(model.scales_[view]),
            "mean_departure": float(findings.view_departures[view]),
            "stress1": samples[view].stress1,
            "n_sampled_pairs": samples[view].n_judged,
            "reading": views.readings[view] if views.readings else None,
            **compared[view],
        }
        for view, name in enumerate(schema.names)
    ]
    if isinstance(model, JOFC):
        landmarks = None if model.landmarks_ is None else len(model.landmarks_)
        method = {"method": "jofc", "w": np.asarray(model.w_).tolist(), "n_landmarks": landmarks}
    else:
        method = {"method": model.constraint, "weights": model.weights_.tolist()}
    return {
        "stress": model.stress_,
        "stress1": model.stress1_,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        **method,
        "ordinal": bool(model.ordinal),
        "robust": model.price_ is not None,
        "placing": model.placing,
        "normalize": model.normalize if isinstance(model.normalize, str) else bool(model.normalize),
        "seed": seed_of(model),
        "n_starts": int(model.n_init),
        "n_best_starts": model.n_best_starts_,
        "starts": _starts(model),
        "views": about_views,
        "view_distances": view_distances(findings.points).tolist(),
        "view_correlations": correlations,
        "n_compared_objects": int(objects.is_random.sum()),
    }


def fit_sentences(summary: dict[str, Any]) -> list[str]:
    """What was embedded, how well, and whether several starts agreed."""
    kind = " ".join(["The", *(word for word in ("robust", "ordinal") if summary[word]), "fit"])
    ending = "converged" if summary["converged"] else "had not converged"
    judged_on = ""
    if summary.get("n_landmarks"):
        judged_on = f" on the {summary['n_landmarks']:,} landmarks"
    sentences = [
        f"Embedded {counted(summary['n_objects'], 'object')} "
        f"from {counted(summary['n_views'], 'view')} "
        f"in {counted(summary['n_components'], 'dimension')}.",
        f"{kind} {ending} after {counted(summary['n_iter'], 'update')}. "
        f"Its Stress-1{judged_on} is {summary['stress1']:.3g}, where 0 is a perfect fit.",
    ]
    if summary["starts"]:
        sentences.append(_agreement(summary["starts"], summary["n_best_starts"]))
    return sentences


def map_sentences(summary: dict[str, Any]) -> list[str]:
    """What the map must not be taken to show, and how sure its places are."""
    sentences = w_sentences(summary)
    if summary["n_views"] > 1 and (summary["robust"] or summary["method"] != "jofc"):
        how = "holds an object's points together unless it releases them"
        if not summary["robust"]:
            how = "gives all views one shared map"
        sentences.append(
            f"This kind of fit {how}, so the closeness of an object's points does not show that "
            "the views agree."
        )
    if resampled := summary["bootstrap"]:
        sentences.append(
            f"Over {resampled['n_resamples']:,} resamples of the views, the standard error of an "
            f"object's mean point is {resampled['standard_error']:.2g}, in a map of radius "
            f"{resampled['radius']:.2g}. This assumes that the views are independent draws from "
            "one population, as the assessors of a panel are."
        )
    return sentences


def bootstrap_summary(resamples: Array, mean_points: Array) -> dict[str, Any]:
    """Both lengths are root mean squares over the objects."""
    return {
        "n_resamples": len(resamples),
        "standard_error": math.sqrt(resamples.var(axis=0, ddof=1).sum(axis=1).mean()),
        "radius": math.sqrt(mean_points.var(axis=0).sum()),
    }


def view_rows(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of views.csv. The view that departs most comes first."""
    keys = ("rank", "correlation", "size", "stress1", "n_objects", "n_missing_pairs")
    rows = [
        {"view": view["name"], **{key: view[key] for key in keys}, **_weights_of(at, summary)}
        for at, view in enumerate(summary["views"])
    ]
    return sorted(rows, key=lambda row: row["rank"] or math.inf)


def _weights_of(view: int, summary: dict[str, Any]) -> dict[str, float]:
    """How a view stretches the shared map: along each axis and, for IDIOSCAL, between each two."""
    if summary["method"] not in ("indscal", "idioscal"):
        return {}
    matrix, axes = summary["weights"][view], range(summary["n_components"])
    weights = {f"weight{k + 1}": matrix[k][k] for k in axes}
    if summary["method"] == "idioscal":
        weights |= {f"weight{k + 1}_{h + 1}": matrix[k][h] for k, h in combinations(axes, 2)}
    return weights


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def seed_of(model: JOFC | INDSCAL) -> int | None:
    seed = model.random_state
    return int(seed) if isinstance(seed, int | np.integer) else None


def _starts(model: JOFC | INDSCAL) -> list[dict[str, float | bool]]:
    """A record of each start, or none if there was only one."""
    if model.starts_ is None:
        return []
    columns = [values.tolist() for values in model.starts_.values()]
    return [dict(zip(model.starts_, row, strict=True)) for row in zip(*columns, strict=True)]


def _agreement(starts: list[dict[str, float | bool]], n_best: int) -> str:
    if n_best > 1:
        said = f"{n_best} of the {len(starts)} starts reached the best solution."
    else:
        said = (
            f"Only 1 of the {len(starts)} starts reached the best solution, so more --starts may "
            "find a better one."
        )
    if others := sum(bool(start["same_stress"]) for start in starts) - n_best:
        said += (
            f" Another {others} ended with the same Stress-1 in a different arrangement, so the "
            "data do not settle every part of the picture."
        )
    return said
