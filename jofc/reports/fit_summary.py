"""What is said of the fit itself: its figures for summary.json, and the same in sentences."""

import json
from typing import Any

import numpy as np

from ..analysis import view_distances
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Views
from .fidelity import PairSample
from .findings import Findings


def fit_summary(
    model: JOFC | INDSCAL, findings: Findings, views: Views, samples: list[PairSample]
) -> dict[str, Any]:
    schema = model.schema_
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
            "n_sampled_pairs": len(samples[view]),
            "reading": views.readings[view] if views.readings else None,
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
        "normalize": model.normalize if isinstance(model.normalize, str) else bool(model.normalize),
        "seed": seed_of(model),
        "n_starts": int(model.n_init),
        "n_best_starts": model.n_best_starts_,
        "starts": _starts(model),
        "views": about_views,
        "view_distances": view_distances(findings.points).tolist(),
    }


def fit_sentences(summary: dict[str, Any]) -> list[str]:
    """What was embedded, how well, and whether several starts agreed."""
    kind = "The ordinal fit" if summary["ordinal"] else "The fit"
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
