"""For every study, the parameters that are logged are those of the estimators that were fitted."""

import sys
from contextvars import ContextVar
from pathlib import Path

import numpy as np
import pytest
from hydra.utils import instantiate
from omegaconf import OmegaConf

from jofc import INDSCAL, JOFC
from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.files import ROOT
from jofc_experiments.report.stored import Stored
from jofc_experiments.settings import as_text
from jofc_experiments.tracking.entries import of_point
from tests.experiments.support import TINY, compute, plan_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# test_benchmark.py checks the benchmark, which is slow at any size.
STUDIES = sorted({path.stem for path in ROOT.glob("conf/study/*.yaml")} - {"benchmark"})
SMALL = {
    "weights": ["data.n=24", "data.anomalies=2", "study.replicates=2"],
    "wikipedia": ["data=digits", "data.n=40", "method.n_components=3"],
    "custom": ["data.paths=[a.npy,b.npy]"],
}
"""For the studies that the tiny suite leaves out."""
OWN_METHOD = """
import numpy as np

class Classical:
    def __init__(self, n_components=2, random_state=None):
        self.n_components = n_components

    def fit_transform(self, views):
        squares = np.mean(views, axis=0) ** 2
        centre = np.eye(len(squares)) - 1 / len(squares)
        values, vectors = np.linalg.eigh(-centre @ squares @ centre / 2)
        return np.array([(vectors * np.sqrt(abs(values)))[:, -self.n_components :]] * len(views))

class Flat:
    def fit_transform(self, views):
        return views[0]
"""


@pytest.fixture(autouse=True)
def fits(monkeypatch):
    """The parameters of each estimator that is fitted. Figures are not drawn, which is slow."""
    seen = []

    def watch(kind):
        def fit(self, *arguments, original=kind.fit, **options):
            given = {**self.get_params(), "estimator": kind.__name__}
            seen.append({f"method.{key}": value for key, value in given.items()})
            return original(self, *arguments, **options)

        monkeypatch.setattr(kind, "fit", fit)

    watch(JOFC)
    watch(INDSCAL)
    monkeypatch.setattr("jofc_experiments.summary.DRAW_FIGURES", ContextVar("draw", default=False))
    return seen


def logged(*overrides, point=0, **options):
    plan = compute(*overrides, **options)
    return of_point(Stored.read(plan.results / plan.runs[point]["folder"]))


def values_of(text):
    found = OmegaConf.to_container(OmegaConf.from_dotlist([f"value={text}"]))["value"]
    return found if isinstance(found, list) else [found]


def took(fit, key, text):
    """An array may carry a start that another fit made, and too many landmarks are none."""
    value, values = np.asarray(fit[key]).tolist(), values_of(text)
    made_elsewhere = key in ("method.init", "method.n_init") and np.ndim(fit["method.init"])
    return (
        made_elsewhere
        or (key == "method.n_landmarks" and None in values)
        or value in [values, *values]
    )


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_logs_what_it_fitted(study, fits):
    points = np.random.default_rng(0).normal(size=(2, 30, 1, 2))
    for name, cloud in zip("ab", points, strict=True):
        np.save(f"{name}.npy", np.linalg.norm(cloud - cloud[:, 0], axis=2))
    asked = {"method.max_iter": "37", "method.normalize": "false", "method.w": "7"}
    words = [*SMALL.get(study, []), *(f"{key}={text}" for key, text in asked.items())]
    parent, children = logged("suite=tiny", f"study={study}", *words)

    assert "?**" in parent.description
    assert parent.changing_tags["answer"].endswith(".")
    assert parent.datasets
    assert children
    for key, text in asked.items():
        if parent.parameters.get(key) == text:
            assert any(
                key in c.parameters and values_of(text)[0] in values_of(c.parameters[key])
                for c in children.values()
            )
        else:
            assert key.replace("_", r"\_") in parent.description
    for name, child in children.items():
        assert "seed" in child.parameters, f"{name} does not say what it ran"
        own = {key: text for key, text in child.parameters.items() if key.startswith("method.")}
        if own.get("method.estimator") in ("JOFC", "INDSCAL"):
            alike = [
                fit for fit in fits if all(k in fit and took(fit, k, t) for k, t in own.items())
            ]
            assert alike, f"no estimator was fitted with the parameters of {name}: {own}"


def test_a_childs_parameters_alone_give_its_numbers_again():
    parent, children = logged(*TINY, "study.replicates=1", "method.w=3")
    assert "method.w" not in children["3-RSMDS anomaly"].parameters
    assert children["Procrustes anomaly"].parameters["method.w"] == "0"
    assert parent.metrics["stress1"] == children["fJOFC anomaly"].metrics["stress1"]
    made = {
        len(data.truth["anomalies"]): data
        for data in map(load_dataset, Path("results/data").iterdir())
    }
    for child in children.values():
        given = {key: values_of(text)[0] for key, text in child.parameters.items()}
        own = {key[7:]: value for key, value in given.items() if key.startswith("method.")}
        kinds = {"JOFC": JOFC, "INDSCAL": INDSCAL}
        model = instantiate(own) if "_target_" in own else kinds[own.pop("estimator")](**own)
        model.fit(made[given["data.anomalies"]].matrices())
        assert model.stress1_ == pytest.approx(child.metrics["stress1"], abs=1e-9)
    assert (
        len({child.datasets[0]["digest"] for child in children.values()})
        == len(parent.datasets)
        == 2
    )


def test_on_real_data_a_given_scaling_is_used_and_replicates_are_one():
    words = ["study=comparison", "data=digits", "data.n=30", "study.peers=[]"]
    runs = [
        logged(*words, *more)[0]
        for more in (
            [],
            ["method.normalize=true"],
            ["method.normalize=false"],
            ["method.normalize=rank"],
        )
    ]
    assert [run.parameters["method.normalize"] for run in runs] == ["true", "true", "false", "rank"]
    stress = [run.metrics["stress1"] for run in runs]
    assert stress[0] == stress[1]
    assert len(set(stress)) == 3
    ranked = logged(*words, "method.normalize=rank", "method.w=0")[0].metrics
    assert ranked["fidelity_error"] == pytest.approx(ranked["stress1"], rel=1e-3)
    assert runs[0].parameters["study.replicates"] == "1"
    # Only a key that the user set is said to have had no effect.
    assert "study.replicates" not in runs[0].description
    assert "study.replicates=3" in logged(*words, "study.replicates=3")[0].description


@pytest.fixture
def own(monkeypatch):
    Path("my_methods.py").write_text(OWN_METHOD)
    Path("mine/method").mkdir(parents=True)
    monkeypatch.syspath_prepend(Path.cwd())
    yield Path("mine/method/own.yaml").write_text
    sys.modules.pop("my_methods", None)


def test_a_users_class_is_measured_beside_the_rivals(own):
    own("_target_: my_methods.Classical\nn_components: 3")
    words = ["study=comparison", "method=own", "data=gaussian_3d", "data.n=20", "data.m=2"]
    parent, children = logged(*words, "data.jitter=0", "study.replicates=1", config_dir="mine")
    rivals = ["fJOFC", "dense JOFC", "JOFC", "3-RSMDS", "Procrustes", "robust JOFC"]
    assert list(children) == [f"{name} matched" for name in ["Classical", *rivals]]
    mine = children["Classical matched"]
    assert mine.metrics["fidelity_error"] < 1e-9  # Classical scaling is exact on these views.
    assert (mine.metrics["ari"], mine.metrics["seconds"] > 0) == (1, True)
    wanted = {"method._target_": "my_methods.Classical", "method.n_components": "3"}
    assert {k: v for k, v in mine.parameters.items() if k.startswith("method.")} == wanted
    assert children["fJOFC matched"].parameters["method.n_components"] == "3"
    assert "method.w" not in parent.parameters


@pytest.mark.parametrize(
    ("study", "config", "message"),
    [
        ("comparison", "_target_: my_methods.Absent", "cannot import _target_ my_methods.Absent"),
        ("comparison", "_target_: pathlib.Path", "has no fit_transform"),
        ("comparison", "_target_: my_methods.Classical\ndepth: 2", "depth"),
        ("timing", "_target_: my_methods.Classical", "it needs JOFC itself"),
    ],
)
def test_a_class_that_cannot_serve_is_refused_before_any_job(own, study, config, message):
    own(config)
    with pytest.raises(ValueError, match=message):
        plan_of(f"study={study}", "method=own", config_dir="mine")


def test_a_class_that_returns_another_shape_is_told_which(own):
    own("_target_: my_methods.Flat")
    with pytest.raises(ValueError, match=r"\(m, n, d\) = \(3, 24, d\)"):
        compute(*TINY, "method=own", config_dir="mine")


def test_indscal_is_compared_with_jofc():
    parent, children = logged(*TINY, "study.replicates=1", "method=indscal", "study.rival_w=3")
    assert parent.tags["main_variant"] == "3-RSMDS anomaly"
    assert children["fJOFC anomaly"].parameters["method.w"] == as_text(3)
    assert len(children) == 6
