from pathlib import Path

from jofc_experiments.data.dataset import ViewData
from jofc_experiments.estimates import means
from jofc_experiments.figures import panels, plot_estimates
from jofc_experiments.methods import Jofc, fit_task
from jofc_experiments.settings import Count, Counts, Section
from jofc_experiments.summary import Summary
from jofc_experiments.tasks import Task, derive_seed


class Settings(Section):
    replicates: Count
    dimensions: Counts


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    seeds = [derive_seed(seed, replicate) for replicate in range(study.replicates)]
    fits = {}
    for d in study.dimensions:
        changed = method.model_copy(update={"n_components": d})
        fits[str(d)] = [fit_task("run", data, data.task(s), changed, s) for s in seeds]
    return Task("summarise", summarise, fits=fits, data=data.description)


def summarise(out: Path, fits: dict[int, list[Path]], data: str) -> dict:
    summary = Summary(out, "Stress against dimension", "Where does it level off?", data)
    stress = {d: means(folders)["stress1"] for d, folders in fits.items()}
    for d, estimate in stress.items():
        summary.ran(f"d {d}", fits[d])
        summary.metrics(f"d {d}", {"stress1": estimate})
    best = min(stress, key=lambda d: stress[d].value)
    summary.answer("Which d fits best?", f"Stress-1 is lowest at d = {best}: {stress[best]}.")
    figure, (ax,) = panels()
    plot_estimates(ax, list(stress), {"accelerated fJOFC": list(stress.values())})
    ax.set(xlabel="dimension d", ylabel="Stress-1")
    summary.figure("stress", "Stress-1, with bars of two standard errors.", figure)
    return summary.content
