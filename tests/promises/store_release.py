"""Record what a release offers and stores: `python store_release.py FOLDER`.

Run it with that release installed, in an empty folder whose path may be published, since MLflow
stores it. The tests beside this file then hold every later version to the record.
"""

import inspect
import json
import pickle
import shutil
import subprocess
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from mlflow import MlflowClient
from omegaconf import OmegaConf
from scipy.spatial.distance import cdist

from jofc import INDSCAL, JOFC, audit, match, read_views
from jofc_experiments.files import ROOT

NAMES = {
    "jofc": "JOFC INDSCAL load read_views JOFC.fit JOFC.fit_transform JOFC.transform JOFC.save "
    "INDSCAL.fit INDSCAL.fit_transform INDSCAL.save JOFC.score JOFC.rescaled audit match "
    "INDSCAL.transform",
    "jofc.metrics": "check_metric distances",
    "jofc.reference": "dense_jofc fjofc until_converged omnibus_start dense_jofc_iterates "
    "laplacian_pseudoinverse procrustes_start fjofc_iterates out_of_sample_update "
    "out_of_sample_stress classical_mds",
    "jofc.reports": "write_fit",
    "jofc.io": "read_cells read_table read_views source_files write_table",
    "jofc.analysis": "ari_by_height departures incommensurability matching_auc merge_heights "
    "view_distances ward_linkage",
    "jofc.dissimilarity": "correlation_graph cosine jaccard lsi_cosine shortest_paths "
    "sliding_windows",
    "jofc.plots": "plot_ari plot_branch plot_embedding plot_merge_heights plot_view_distances",
    "jofc.weights": "for_sample laplacian_pseudoinverse product_weights",
    "jofc_experiments.data.dataset": "ViewData.task Dataset.matrices load_dataset save_dataset",
    "jofc_experiments.estimates": "Estimate growth mean means number",
    "jofc_experiments.figures": "log_axes panels plain plot_estimates save_figure series_style",
    "jofc_experiments.files": "read_result",
    "jofc_experiments.methods": "Jofc.build Indscal.build fit_task load_embedding three_way",
    "jofc_experiments.summary": "Summary Summary.metrics Summary.curve Summary.table "
    "Summary.figure Summary.headline Summary.claim Summary.answer Summary.ran Summary.unused",
    "jofc_experiments.tasks": "Cost Cost.of_fit Task derive_seed",
}
TINY = ["study=comparison", "data.n=12", "data.anomalies=2", "study.replicates=2"]


def parameters(module, name):
    """Each parameter's name, kind and default."""
    found = import_module(module)
    for part in name.split("."):
        found = getattr(found, part)
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(found).parameters.values()
    ]


def store_interface(out):
    calls = {f"{m}:{n}": parameters(m, n) for m, names in NAMES.items() for n in names.split()}
    configs = {}
    for path in sorted(ROOT.glob("conf/*/*.yaml")):
        group, content = path.parent.name, OmegaConf.to_container(OmegaConf.load(path))
        keys = content.get("study", {}) if group == "study" else content
        configs[f"{group}={path.stem}"] = [f"{group}.{key}" for key in keys if key != "defaults"]
    for name, content in (("calls", calls), ("configs", configs)):
        lines = ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in content.items())
        (out / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


def store_models(out):
    random = np.random.default_rng(0)
    tables = random.normal(size=(15, 2)) + 0.05 * random.normal(size=(3, 15, 2))
    old, new, labels = tables[:, :12], tables[:, 12:], [f"item{j}" for j in range(12)]
    views = {
        name: pd.DataFrame(scale * cdist(table, table), labels, labels)
        for name, scale, table in zip("abc", (1, 2, 3), old, strict=True)
    }
    rows = np.array([scale * cdist(new[i], old[i]) for i, scale in enumerate((1, 2, 3))])
    # Means of fitted objects, whose dissimilarities lie within the range that the ranks cover.
    within = np.array(
        [(view.iloc[:3].to_numpy() + view.iloc[3:6].to_numpy()) / 2 for view in views.values()]
    )
    models = {
        "jofc": (JOFC(normalize=True).fit(views), rows),
        "landmarks": (JOFC(metric="euclidean", n_landmarks=8, random_state=0).fit(old), new),
        "rank": (JOFC(normalize="rank").fit(views), within),
        "ordinal": (JOFC(ordinal=True, random_state=0).fit(views), within),
        "indscal": (INDSCAL(normalize=True).fit(views), rows),
    }
    for name, (model, newcomers) in models.items():
        model.save(out / f"{name}.npz")
        (out / f"{name}.pickle").write_bytes(pickle.dumps(model))
        known = {key: value for key, value in vars(model).items() if key.endswith("_")}
        known = {
            key: value for key, value in known.items() if isinstance(value, float | np.ndarray)
        }
        if newcomers is not None:
            known |= {"new": newcomers, "placed": model.transform(newcomers)}
        np.savez_compressed(out / f"{name}_expected.npz", **known)


def store_results_of_calls(out):
    """Run it after `store_outputs`, which copies the examples."""
    views = read_views([f"examples/{name}.csv" for name in ("genetic", "habitat", "diet")])
    known = [(j, j) for j in range(30)]
    results = {"views": views, "audit": audit(views), "match": match([views[0], views[1]], known)}
    for name, result in results.items():
        (out / f"{name}.pickle").write_bytes(pickle.dumps(result))


def store_outputs(out):
    def jofc(*words):
        subprocess.run([sys.executable, "-Pm", "jofc", *words], check=True)

    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("*.py", "*.md"))
    names = ["genetic", "habitat", "diet"]
    jofc("embed", *(f"examples/{name}.csv" for name in names), "--out", "fit")
    jofc("transform", "fit/model.npz", *(f"examples/new_{n}.csv" for n in names), "--out", "placed")
    surveys = ["examples/genetic.csv", "examples/survey.csv"]
    jofc("match", *surveys, "--known", "examples/known.csv", "--out", "matched")
    jofc("run", "-m", *TINY, "method.w=10,100", "study.matched_too=false")
    client = MlflowClient("sqlite:///results/mlflow.db")
    experiment = client.get_experiment_by_name("comparison").experiment_id
    client.set_experiment_tag(experiment, "mlflow.note.content", "A note on the experiment.")
    for run in client.search_runs([experiment]):
        client.set_tag(run.info.run_id, "mlflow.note.content", "A note on the run.")
        client.set_tag(run.info.run_id, "reviewed", "yes")

    def light(member):
        """Without what no program reads back, and without the owner."""
        member.uname = member.gname = ""
        return None if member.name.endswith((".html", ".log")) else member

    for name, folders in (
        ("commands", ["examples", "fit", "placed", "matched"]),
        ("results", ["results"]),
    ):
        with tarfile.open(out / f"{name}.tar.xz", "w:xz") as archive:
            for folder in folders:
                archive.add(folder, filter=light)


if __name__ == "__main__":
    for store in (store_interface, store_models, store_outputs, store_results_of_calls):
        store(Path(sys.argv[1]))
