"""Written against this release's manual. Never edit it to suit a later version."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist, pdist
from sklearn.base import clone

from jofc import INDSCAL, JOFC, analysis, load, plots, read_views
from jofc.dissimilarity import (
    correlation_graph,
    cosine,
    jaccard,
    lsi_cosine,
    shortest_paths,
    sliding_windows,
)
from jofc.io import read_table
from jofc.weights import laplacian_pseudoinverse, product_weights

rng = np.random.default_rng(0)
tables = rng.normal(size=(200, 2)) + 0.05 * rng.normal(size=(3, 200, 2))
tables[2, 7] += 3
views = [pdist(table) for table in tables]

model = JOFC(n_components=2, w=10.0).fit(views)
assert model.embedding_.shape == (3, 200, 2)  # views, objects, dimensions
assert model.incommensurability_.argmax() == 7


labels = [f"item{j}" for j in range(200)]
first, second = (pd.DataFrame(cdist(t, t), labels, labels) for t in tables[:2])
partial = JOFC().fit({"first": first, "second": second.iloc[5:, 5:]})
assert partial.present_.sum(axis=1).tolist() == [200, 195]

newcomers = rng.normal(size=(5, 2))
new = [cdist(newcomers, tables[0]), cdist(newcomers, tables[1]), None]
placed = model.transform(new)
assert placed.shape == (3, 5, 2)


with tempfile.TemporaryDirectory() as folder:
    model.save(Path(folder, "model.npz"))
    assert np.array_equal(load(Path(folder, "model.npz")).transform(new), placed)

many = rng.normal(size=(20_000, 2)) + 0.05 * rng.normal(size=(3, 20_000, 2))
large = JOFC(w=1000, metric="euclidean", n_landmarks=200, random_state=0).fit(many)
assert large.embedding_.shape == (3, 20_000, 2)


chosen = JOFC(w="auto", random_state=0).fit(views)
assert chosen.w_ in chosen.w_curve_["w"]

third_counts_less = JOFC(w=product_weights([3, 3, 1], c=1)).fit(views)

three_way = INDSCAL(n_components=2, constraint="indscal").fit(views)
assert np.allclose(three_way.group_space_ @ three_way.weights_, three_way.embedding_)


traces = np.repeat(rng.normal(size=(4, 200)), 10, axis=0) + 0.6 * rng.normal(size=(40, 200))
over_time = [jaccard(correlation_graph(window, 0.7)) for window in sliding_windows(traces, 100, 50)]
assert JOFC().fit_transform(over_time).shape == (3, 40, 2)


assert analysis.departures(model.embedding_)[:, 7].argmax() == 2  # the view that disagrees
heights = analysis.merge_heights(analysis.ward_linkage(model.embedding_), n_views=3)

left, right = Figure(figsize=(9, 4), layout="constrained").subplots(1, 2)
plots.plot_embedding(model.embedding_, highlight=[7], ax=left).legend()
plots.plot_merge_heights(heights, ax=right)

for options in (
    {"solver": "guttman", "stop": "paper", "tol": 1e-6, "max_iter": 10_000, "init": "omnibus"},
    {"solver": "dense", "w": np.ones((3, 3)), "init": "random", "n_init": 2, "random_state": 0},
    {"init": tables[:, :20], "normalize": True, "dtype": "float32", "n_jobs": 2, "verbose": 0},
):
    other = clone(JOFC(**options)).fit([cdist(table, table) for table in tables[:, :20]])
    other = pickle.loads(pickle.dumps(other))
    assert other.converged_ and other.n_iter_ + 1 == len(other.history_["passes"])
    assert other.stress1_ > 0 and other.stress_ > 0 and other.history_["seconds"][-1] > 0
    assert other.landmarks_ is None and other.w_curve_ is None and not other.n_missing_.any()
    assert other.scales_.shape == (3,) and other.schema_.labels is None
assert model.transform(new, init="random").shape == (3, 5, 2)
for constraint in ("idioscal", "identity"):
    assert INDSCAL(constraint=constraint, solver="guttman").fit(views).weights_.shape == (3, 2, 2)
assert laplacian_pseudoinverse(w=2, m=3, n=4).shape == (12, 12)

assert shortest_paths(np.eye(4, k=1), cutoff=2, fill=6)[0].tolist() == [0, 1, 2, 6]
assert np.allclose(cosine([[1, 0], [0, 2]]), [[0, 1], [1, 0]])
assert lsi_cosine(["red fox", "red hen", "old owl"], n_components=2).shape == (3, 3)
assert correlation_graph(traces, 0.7, rows=[0, 1]).shape == (2, 40)

tree = analysis.ward_linkage(other.embedding_, convention="ward.D")
plots.plot_branch(tree, len(tree) + 1, ["a", "b", "c"], highlight={0: "red"}, ax=left)
plots.plot_ari([1, 2], analysis.ari_by_height(tree, 3, [1, 2]), ax=left)
plots.plot_view_distances(analysis.view_distances(other.embedding_, norm="frobenius"), ax=left)
assert analysis.incommensurability(other.embedding_).shape == (20,)
assert analysis.matching_auc(1 - np.eye(3)) == 1

first.to_csv("first.csv")
table = read_table("first.csv")
assert table.rows == table.columns == labels and np.allclose(table.values, first)
read = read_views(["first.csv"], labels="both", decimal=".", encoding="cp1252", symmetrize=True)
assert read.names == ["first"] and read.labels == labels and np.allclose(read[0], first)
