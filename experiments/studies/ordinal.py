"""When does an ordinal fit help?

Each replicate exchanges a few objects in one view, and passes the views through increasing
functions that the methods are not told. The methods are judged against the undistorted views.
"""

from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata, zscore
from sklearn.metrics import roc_auc_score

from ..data.dataset import Array, ViewData, load_dataset
from ..estimates import LEVEL, Estimate, is_level, means_of, number
from ..figures import panels, series_style
from ..files import read_result
from ..measuring import noting_warnings
from ..methods import Jofc, as_run
from ..names import counted, listed, share_of
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed

Distortion = Literal["none", "same", "different", "ratings"]
_DISTORTIONS = {
    "none": "no distortion",
    "same": "one curve for all views",
    "different": "a curve for each view",
    "ratings": "five-point ratings",
}
_ORDINAL, _RIVAL = "ordinal", "rank correlation"
_FITS: dict[str, dict[str, Any]] = {
    _ORDINAL: {"ordinal": True, "normalize": False},
    "metric, one scale": {"ordinal": False, "normalize": True},
    "metric, ranks": {"ordinal": False, "normalize": "rank"},
}
_NEIGHBOURS, _RATINGS = 10, 5
_FEWEST_OBJECTS = 2 * _NEIGHBOURS


class _Score(NamedTuple):
    heading: str
    is_lower_better: bool


_SCORES = {
    "anomaly_auc": _Score("anomaly AUC", is_lower_better=False),
    "map_error": _Score("map error", is_lower_better=True),
    "neighbours_kept": _Score("neighbours kept", is_lower_better=False),
}
Found = dict[str, dict[str, dict[str, Estimate]]]
"""By distortion, method and score."""


class Settings(Section):
    replicates: Count
    distortions: Annotated[list[Distortion], Field(min_length=1)]
    swaps: Count
    reach: Annotated[float, Field(gt=0, le=1)]


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    method.require_numeric_w()
    if method.solver == "dense":
        raise ValueError("the dense solver has no ordinal fit; use method.solver=lbfgs or guttman")
    if data.is_sized:
        _check_shape(*data.shape, study.swaps)
    made = [data.task(derive_seed(seed, replicate)) for replicate in range(study.replicates)]
    trials = [
        [
            Task(
                "run",
                trial,
                cost=Cost.of_fit(*data.shape, passes=2000),
                data=made[replicate],
                method=method.model_copy(update=changes),
                distortions=study.distortions,
                swaps=study.swaps,
                reach=study.reach,
                seed=derive_seed(seed, "swaps", replicate),
            )
            for replicate in range(study.replicates)
        ]
        for changes in _FITS.values()
    ]
    return Task(
        "summarise", summarise, trials=trials, made=made, study=study, data=data.description
    )


def _check_shape(n: int, m: int, swaps: int) -> None:
    fewest = max(_FEWEST_OBJECTS, 4 * swaps)
    if m < 2 or n < fewest:
        raise ValueError(
            f"with study.swaps={swaps} this study needs two views and {fewest} objects, and the "
            f"data have {counted(m, 'view')} of {n} objects; use larger data"
        )


def trial(
    out: Path,
    data: Path,
    method: Jofc,
    distortions: list[Distortion],
    swaps: int,
    reach: float,
    seed: int,
) -> dict[str, Any]:
    """One method's scores under each distortion, and those of the rival that needs no fit."""
    dataset = load_dataset(data)
    views = dataset.matrices()
    _check_shape(len(views[0]), len(views), swaps)
    if any(np.isnan(view).any() for view in views):
        raise ValueError("this study needs views without missing pairs; use other data")
    order = exchanged(views[0], swaps, reach, np.random.default_rng(seed))
    is_anomaly = order != np.arange(len(order))
    is_anomaly[dataset.truth.get("anomalies", [])] = True
    sound = np.flatnonzero(~is_anomaly)
    truths = [squareform(view[np.ix_(sound, sound)], checks=False) for view in views]
    views[0] = views[0][np.ix_(order, order)]

    model, scores, rival = method.build(random_state=seed), {}, {}
    for distortion in distortions:
        given = distorted(views, distortion)
        with noting_warnings() as notes:
            model.fit(given)
        maps = list(zip(map(pdist, model.embedding_[:, sound]), truths, strict=True))
        scores[distortion] = {
            "anomaly_auc": roc_auc_score(is_anomaly, model.incommensurability_),
            "map_error": np.mean([map_error(*pair) for pair in maps]),
            "neighbours_kept": np.mean([neighbours_kept(*pair) for pair in maps]),
            "degenerate": float(any("degenerate" in note for note in notes)),
        }
        rival[distortion] = {"anomaly_auc": roc_auc_score(is_anomaly, -row_agreement(given))}
    return {"scores": scores, "rival": rival, "ran": [as_run(model)]}


def exchanged(view: Array, swaps: int, reach: float, random: np.random.Generator) -> Array:
    """An order of the objects in which `swaps` pairs have changed places, each within reach."""
    order, free = np.arange(len(view)), np.arange(len(view))
    for _ in range(swaps):
        first = random.choice(free)
        free = free[free != first]
        nearest = free[np.argsort(view[first, free], kind="stable")]
        second = random.choice(nearest[: max(1, round(reach * len(view)))])
        free = free[free != second]
        order[[first, second]] = second, first
    return order


def distorted(views: list[Array], distortion: Distortion) -> list[Array]:
    """The square views, each through an increasing function of its share of its mean value."""
    relative = [view / view.mean() for view in views]
    match distortion:
        case "none":
            return views
        case "same":
            return [_saturated(view) for view in relative]
        case "different":
            curves = (_saturated, np.square, np.sqrt)
            return [curves[i % len(curves)](view) for i, view in enumerate(relative)]
        case "ratings":
            # Equal steps, of which the last begins at 1.6 times the mean.
            return [np.ceil(view * _RATINGS / 2).clip(max=_RATINGS) for view in relative]


def _saturated(values: Array) -> Array:
    """Levels off towards 1, as Bray-Curtis does between sites that share few species."""
    return np.asarray(-np.expm1(-2 * values))


def map_error(distances: Array, truth: Array) -> float:
    """Stress-1 of the map against the true dissimilarities, at the map's best scale."""
    cosine = distances @ truth / (np.linalg.norm(distances) * np.linalg.norm(truth))
    return float(np.sqrt(max(1 - cosine**2, 0)))


def neighbours_kept(distances: Array, truth: Array) -> float:
    """The share of each object's nearest neighbours in the map that truly are among its nearest."""
    mapped, true = squareform(distances), squareform(truth)
    for matrix in (mapped, true):
        np.fill_diagonal(matrix, np.inf)
    count = min(_NEIGHBOURS, len(true) // 2)
    radius = np.sort(true, axis=1)[:, [count - 1]]
    return float((np.take_along_axis(true, mapped.argsort(axis=1)[:, :count], 1) <= radius).mean())


def row_agreement(views: list[Array]) -> Array:
    """Each object's mean Spearman correlation between its rows in two views."""
    ranks = np.nan_to_num([zscore(rankdata(view, axis=1), axis=1) for view in views])
    correlations = np.einsum("ijl,hjl->ihj", ranks, ranks) / ranks.shape[2]
    return np.asarray(correlations[np.triu_indices(len(views), 1)].mean(axis=0))


def summarise(
    out: Path, trials: list[list[Path]], made: list[Path], study: Settings, data: str
) -> dict[str, Any]:
    summary = Summary(out, "When an ordinal fit helps", _explanation(study), data)
    folders = dict(zip(_FITS, trials, strict=True))
    results = {name: list(map(read_result, some)) for name, some in folders.items()}
    found: Found = {}
    for distortion in study.distortions:
        found[distortion] = {
            name: means_of([result["scores"][distortion] for result in replicates])
            for name, replicates in results.items()
        }
        found[distortion][_RIVAL] = means_of([r["rival"][distortion] for r in results[_ORDINAL]])
        for name, scores in found[distortion].items():
            variant = f"{name}, {_DISTORTIONS[distortion]}"
            summary.metrics(variant, scores)
            # The rival fits nothing, so only the data stand behind it.
            summary.ran(variant, folders.get(name, made), name, distortion=distortion)
    for key in ("method.ordinal", "method.normalize"):
        summary.unused(key, "This study compares its values.")
    summary.headline(*_SCORES)
    summary.answer("When does an ordinal fit help?", _answer(found))

    flags = [
        scores["degenerate"] for result in results[_ORDINAL] for scores in result["scores"].values()
    ]
    if any(flags):
        summary.note(
            f"{share_of(round(sum(flags)), len(flags))} of the ordinal fits warned that groups had "
            "collapsed. They are included in the means."
        )
    rows = [
        {"views": _DISTORTIONS[distortion], "method": name}
        | {score.heading: scores[key] for key, score in _SCORES.items() if key in scores}
        for distortion, methods in found.items()
        for name, scores in methods.items()
    ]
    summary.table("scores", f"Means ± one standard error. {LEVEL}", rows)
    if summary.draws_figures:
        caption = "Each method's mean score by distortion, with bars of two standard errors."
        summary.figure("scores", caption, _draw(found))
    return summary.content


def _explanation(study: Settings) -> str:
    partner = "any other" if study.reach == 1 else f"one of the {study.reach:.0%} nearest to it"
    return (
        f"In each of {counted(study.replicates, 'replicate')}, we plant "
        f"{counted(study.swaps, 'swap')} in the first view: an object changes places with "
        f"{partner}. We then distort the views by increasing functions: a curve that levels off; "
        "that curve, the square and the square root in turn; or rounding to five ratings. An "
        "ordinal fit uses only the order of the values. The two metric fits use the values, after "
        "normalize=true has brought the views to one scale or normalize=rank has given them the "
        "distribution of a Gaussian cloud's distances, which suits Gaussian data. "
        "The rank correlation needs no fit: it compares an object's rows in the "
        "views. The anomaly AUC is the chance that a swapped object looks more suspect than a "
        "sound one. The map error is Stress-1 against the undistorted views, so lower is better. "
        f"Neighbours kept is the share of an object's {_NEIGHBOURS} nearest in the map that are "
        "among its nearest in the undistorted view."
    )


def _answer(found: Found) -> str:
    """For each score, where the ordinal fit wins and loses against the best other method."""
    sentences = [
        "An ordinal fit uses only the order of the dissimilarities. We compare it with the best "
        "other method under each distortion of the views, replicate by replicate. It is level if "
        "the difference is within the noise."
    ]
    for key, score in _SCORES.items():
        sign = -1 if score.is_lower_better else 1
        wins: list[str] = []
        losses: list[str] = []
        for distortion, methods in found.items():
            others = {name: scores[key] for name, scores in methods.items() if key in scores}
            ours = others.pop(_ORDINAL)
            rival = max(others, key=lambda name: sign * others[name].value)
            if is_level(ours, others[rival]):
                continue
            values = f"{number(ours.value)} against {number(others[rival].value)} for “{rival}”"
            is_win = sign * ours.value > sign * others[rival].value
            (wins if is_win else losses).append(f"{_DISTORTIONS[distortion]} ({values})")
        clauses = [f"wins under {listed(wins)}"] if wins else []
        if losses:
            clauses.append(f"loses under {listed(losses)}")
        if len(wins) + len(losses) < len(found):
            clauses.append("is otherwise level" if clauses else "is level in every case")
        sentences.append(f"In {score.heading}, it {'; it '.join(clauses)}.")
    return " ".join(sentences)


def _draw(found: Found) -> Figure:
    figure, axes = panels(1, len(_SCORES), (3.3, 3.0), sharey=True)
    places, spacing = np.arange(len(found)), 0.15
    for ax, (key, score) in zip(axes, _SCORES.items(), strict=True):
        for index, name in enumerate([*_FITS, _RIVAL]):
            estimates = [methods[name][key] for methods in found.values() if key in methods[name]]
            if estimates:
                values, errors = np.array(estimates, dtype=float).T
                style: dict[str, Any] = {**series_style(index, name), "linestyle": ""}
                ax.errorbar(values, places + (index - 1.5) * spacing, xerr=2 * errors, **style)
        better = "lower" if score.is_lower_better else "higher"
        ax.set_xlabel(f"{score.heading} ({better} is better)")
    axes[0].set_yticks(places, [_DISTORTIONS[distortion] for distortion in found])
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
