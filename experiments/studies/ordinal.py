"""When does an ordinal fit help?

Each replicate exchanges a few objects in one view, and passes the views through increasing
functions that the methods are not told. The methods are judged against the undistorted views.
"""

from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field
from scipy.spatial.distance import squareform

from ..data.dataset import Array, ViewData, load_dataset, save_dataset
from ..engine.cells import TRUE_VIEWS, Cell, plan_cell
from ..engine.contests import BETTER, TOO_FEW, UNCLEAR, WORSE, Contest, contests, how_tested
from ..engine.parts import Measure, Named, Names, Parts, SomeNames, measures
from ..engine.splits import complete_views
from ..engine.table import Table, log_method, note_own_dimensions
from ..estimates import Estimate, number, sample_of, too_few
from ..figures import panels, plain
from ..methods import AnyMethod, Jofc
from ..names import counted, listed, share_of
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Task, derive_seed

Distortion = Literal["none", "same", "different", "ratings"]
_DISTORTIONS = {
    "none": "no distortion",
    "same": "one curve for all views",
    "different": "a curve for each view",
    "ratings": "five-point ratings",
}
_RATINGS, _FEWEST_OBJECTS = 5, 20
_OF_A_MAP = ("map_error", "neighbours_kept")
Found = dict[str, dict[Named, dict[str, Estimate]]]
"""By distortion, method and score."""


class Settings(Section):
    replicates: Count
    distortions: Annotated[list[Distortion], Field(min_length=1)]
    swaps: Count
    reach: Annotated[float, Field(gt=0, le=1)]
    methods: SomeNames = Field(["ordinal", "one_scale", "ranks", "rank_correlation"])
    scores: Names = Field([])


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    if isinstance(method, Jofc):
        method.require_numeric_w()
    if data.is_sized:
        _check_shape(*data.shape, study.swaps)
    shown = measures(["anomaly_auc", *_OF_A_MAP, *study.scores])
    every, cells = shown + measures(["degenerate"]), []
    for distortion in study.distortions:
        replicates = []
        for replicate in range(study.replicates):
            made, drawn = (
                data.task(derive_seed(seed, replicate)),
                derive_seed(seed, "swaps", replicate),
            )
            how: dict[str, Any] = {
                "distortion": distortion,
                "swaps": study.swaps,
                "reach": study.reach,
            }
            replicates.append((Task("split", spoil, data=made, seed=drawn, **how), drawn))
        for one in parts.methods(study.methods, data):
            # A method without a dimension draws no map that could be compared with the others'.
            has_map = one.method.takes("n_components") or one.named.has_own_dimension
            batch = [measure for measure in every if has_map or measure.name not in _OF_A_MAP]
            name = f"{parts.data_name} ({distortion})"
            cells.append(plan_cell(name, data, replicates, one, [batch]))
    return Task(
        "summarise", summarise, cells=cells, measures=every, study=study, data=data.description
    )


def _check_shape(n: int, m: int, swaps: int) -> None:
    fewest = max(_FEWEST_OBJECTS, 4 * swaps)
    if m < 2 or n < fewest:
        raise ValueError(
            f"with study.swaps={swaps} this study needs two views and {fewest} objects, and the "
            f"data have {counted(m, 'view')} of {n} objects; use larger data"
        )


def spoil(
    out: Path, data: Path, distortion: Distortion, swaps: int, reach: float, seed: int
) -> dict[str, Any]:
    """Store the views with some objects exchanged and their values bent, and also as they were."""
    dataset, views = load_dataset(data), complete_views(data)
    _check_shape(len(views[0]), len(views), swaps)
    np.save(out / TRUE_VIEWS, [squareform(view, checks=False) for view in views])
    order = exchanged(views[0], swaps, reach, np.random.default_rng(seed))
    moved = np.flatnonzero(order != np.arange(len(order)))
    views[0] = views[0][np.ix_(order, order)]
    given = [squareform(view, checks=False) for view in distorted(views, distortion)]
    anomalies = sorted({*moved.tolist(), *dataset.truth.get("anomalies", [])})
    return save_dataset(out, dict(zip(dataset.names, given, strict=True)), anomalies=anomalies)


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


def summarise(
    out: Path, cells: list[Cell], measures: list[Measure], study: Settings, data: str
) -> dict[str, Any]:
    summary = Summary(out, "When an ordinal fit helps", _explanation(study), data)
    table, shown = Table.of_cells(cells, measures), measures[:-1]
    table.write(out)
    distortions = dict(
        zip(dict.fromkeys(cell.data for cell in cells), study.distortions, strict=False)
    )
    found: Found = {distortion: {} for distortion in study.distortions}
    for cell in cells:
        distortion, scores = distortions[cell.data], table[cell.data, cell.method.name]
        found[distortion][cell.method] = scores
        variant = f"{cell.method.label}, {_DISTORTIONS[distortion]}"
        fits = [fit.fitted for fit in cell.fits]
        log_method(summary, variant, cell.method, fits, scores, distortion=distortion)
    for key in ("method.ordinal", "method.normalize"):
        summary.unused(key, "This study compares its values.")
    summary.headline(*(measure.name for measure in shown))
    first, *rivals = found[study.distortions[0]]
    note_own_dimensions(summary, [first, *rivals])
    tested = contests(table, distortions, first, rivals, shown)
    titles = {name: _DISTORTIONS[distortion] for name, distortion in distortions.items()}
    summary.answer("When does an ordinal fit help?", _answer(first, tested, titles))

    flags = [flag for own in found.values() for flag in sample_of(own[first]["degenerate"])]
    if any(flags):
        summary.note(
            f"{share_of(round(sum(flags)), len(flags))} of the fits of “{first.shown}” warned that "
            "groups had collapsed. They are included in the means."
        )
    rows = [
        {"views": _DISTORTIONS[distortion], "method": method.shown}
        | {one.heading: scores[one.name] for one in shown if one.name in scores}
        for distortion, methods in found.items()
        for method, scores in methods.items()
    ]
    definitions = [one.defined for one in shown]
    definitions += [method.defined() for method in found[study.distortions[0]]]
    definitions += table.blanks(shown)
    summary.table("means", "Means ± one standard error.", rows, definitions)
    gaps: dict[tuple[str, Named], dict[str, Any]] = {}
    for one in tested:
        row = {"views": titles[one.data], "rival": one.rival.shown}
        gaps.setdefault((one.data, one.rival), row)[one.measure.heading] = one.gap
    if gaps:
        caption = f"“{first.shown}” minus each rival, ± one standard error. {how_tested(tested)}"
        summary.table("differences", caption, list(gaps.values()), aligned=True)
    if summary.draws_figures:
        caption = "Each method's mean score by distortion, with bars of two standard errors."
        summary.figure("scores", caption, _draw(found, shown))
    return summary.content


def _explanation(study: Settings) -> str:
    partner = "any other" if study.reach == 1 else f"one of the {study.reach:.0%} nearest to it"
    return (
        f"In each of {counted(study.replicates, 'replicate')}, we plant "
        f"{counted(study.swaps, 'swap')} in the first view: an object changes places with "
        f"{partner}. These objects are the anomalies. We then distort the views by increasing "
        "functions: a curve that levels off; that curve, the square and the square root in turn; "
        "or rounding to five ratings."
    )


def _answer(first: Named, tested: list[Contest], titles: dict[str, str]) -> str:
    """For each score, where the first method wins and loses against the best other method."""
    sentences = [
        f"We compare “{first.shown}” with the best other method under each distortion of the views."
    ]
    for measure in dict.fromkeys(one.measure for one in tested):
        best = min if measure.better == "lower" else max
        told: dict[str, list[str]] = defaultdict(list)
        for data, title in titles.items():
            if rivals := [one for one in tested if (one.data, one.measure) == (data, measure)]:
                one = best(rivals, key=lambda one: one.theirs.value)
                ours, theirs = number(one.ours.value), number(one.theirs.value)
                told[one.outcome].append(
                    f"{title} ({ours} against {theirs} for “{one.rival.shown}”)"
                )
        verbs = {BETTER: "wins", WORSE: "loses"}
        clauses = [f"it {verbs[end]} under {listed(told[end])}" for end in verbs if end in told]
        if TOO_FEW in told or UNCLEAR in told:
            rest = f"{too_few(one.ours)} to tell" if TOO_FEW in told else "no difference is clear"
            clauses.append(f"otherwise {rest}" if clauses else rest)
        sentences.append(f"In {measure.heading}, {'; '.join(clauses)}.")
    return " ".join(sentences)


def _draw(found: Found, measures: list[Measure]) -> Figure:
    figure, axes = panels(1, len(measures), (3.3, 3.0), sharey=True)
    methods, places = list(next(iter(found.values()))), np.arange(len(found))
    for ax, measure in zip(axes, measures, strict=True):
        for index, method in enumerate(methods):
            blank = Estimate(np.nan)
            estimates = [own[method].get(measure.name, blank) for own in found.values()]
            values, errors = np.array(estimates, dtype=float).T
            shift = 0.6 * ((index + 0.5) / len(methods) - 0.5)
            style: dict[str, Any] = {**method.style, "linestyle": ""}
            ax.errorbar(values, places + shift, xerr=2 * errors, **style)
        better = f" ({measure.better} is better)" if measure.better else ""
        ax.set_xlabel(plain(measure.heading) + better)
    axes[0].set_yticks(places, [_DISTORTIONS[distortion] for distortion in found])
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
