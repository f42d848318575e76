from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import loadmat, savemat
from scipy.spatial.distance import pdist, squareform

from jofc_experiments.data import gaussian, wikipedia
from jofc_experiments.data.dataset import load_dataset
from jofc_experiments.workflow.jobs import run_job
from tests.experiments.support import plan_of


def generated(*overrides):
    plan = plan_of(*overrides)
    for job in plan.jobs.values():
        if job.rule in ("download", "generate"):
            run_job(plan, job)
    return load_dataset(next(Path("results/data").glob("generate-*")))


def simulate(folder, **changes):
    data = gaussian.Data(**{"n": 4000, "m": 3, "dim": 2, "jitter": 0.02, "anomalies": 0} | changes)
    gaussian.generate(folder, data, 3)
    return np.array([np.load(folder / f"view{i}.npy") for i in range(data.m)])


def test_the_simulation_has_the_papers_distributions(tmp_path):
    matched, anomalous = simulate(tmp_path), simulate(tmp_path, anomalies=2000)
    assert (matched.mean(), matched.std()) == pytest.approx((5, 1), abs=0.05)
    # The difference of two uniforms on ±z/50 has variance 2 (z/50)² / 3.
    assert (matched[0] - matched[1]).var() == pytest.approx(
        2 * (np.ptp(matched) / 50) ** 2 / 3, 0.1
    )
    moved = anomalous[2, :2000]
    assert (moved.mean(), moved.var()) == pytest.approx((8, 2), abs=0.15)
    assert np.array_equal(matched[:2], anomalous[:2])
    assert np.array_equal(matched[2, 2000:], anomalous[2, 2000:])


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_wikipedia_reads_both_matlab_formats(tmp_path, version):
    random = np.random.default_rng(0)
    content = {name: squareform(pdist(random.random((7, 3)))) for name in ("GE", "TE", "GF", "TF")}
    if version == "5":
        savemat("file.mat", {**content, "Label": np.ones((7, 1))})
    else:
        with h5py.File("file.mat", "w", userblock_size=512) as file:
            for name, matrix in {**content, "Label": np.ones((7, 1))}.items():
                file.create_dataset(name, data=matrix.T).attrs["MATLAB_class"] = np.bytes_("double")
        with Path("file.mat").open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    names = wikipedia.generate(tmp_path, tmp_path)["names"]
    assert names == ["English paths", "English text", "French paths", "French text"]
    for index, matrix in enumerate(content.values()):
        assert np.array_equal(np.load(f"view{index}.npy"), matrix)


def test_the_wikipedia_graphs_have_their_published_edges(data_file):
    folder = data_file("wikipedia/wiki_adj.RData").parents[1]
    english, _, french, _ = generated("study=wikipedia", f"data_dir={folder}").matrices()
    assert [(paths == 1).sum() // 2 for paths in (english, french)] == [18857, 14973]
    assert (english.max(), set(np.unique(french))) == (4, {0, 1, 2, 3, 4, 6})


def test_mfeat_leaves_the_class_out(data_file):
    folder = data_file("mfeat/mfeat-mor.csv").parents[1]
    dataset = generated(
        "study=matching", "data=mfeat", "data.views=[mor,zer]", f"data_dir={folder}"
    )
    # Each standardised feature adds 2 to the mean squared distance.
    assert [(view**2).mean() / 2 for view in dataset.matrices()] == pytest.approx([6, 47])


def test_citeseer_is_its_largest_component_by_links_and_by_words(data_file):
    source = data_file("citeseer/citeseer.mat")
    dataset = generated("study=wikipedia", "data=citeseer", f"data_dir={source.parents[1]}")
    (links, text), content = dataset.matrices(), loadmat(source, simplify_cells=True)
    assert links.shape == text.shape == (2110, 2110)
    assert np.isfinite(links).all()
    place = {label: index for index, label in enumerate(dataset.truth["labels"])}
    cited = {
        frozenset((place[one], place[other]))
        for one, other in content["ID"][content["Edge"] - 1]
        if one in place and one != other
    }
    assert cited == set(map(frozenset, np.argwhere(links == 1)))
    assert text[links == 1].mean() < 0.75 * text.mean()  # Papers cite those with like words.
    classes = dict(zip(content["ID"], content["LabelID"][content["Label"] - 1], strict=True))
    named = np.array(dataset.truth["class_names"])[dataset.truth["classes"]]
    assert named.tolist() == [classes[label] for label in place]
