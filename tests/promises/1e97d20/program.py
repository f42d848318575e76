"""Written against this release's manual. Never edit it to suit a later version."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from scipy import sparse
from scipy.spatial.distance import cdist, pdist
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from jofc import INDSCAL, JOFC, analysis, audit, load, match, plots, read_views
from jofc.dissimilarity import correlation_graph, jaccard, sliding_windows
from jofc.io import read_cells, read_table
from jofc.weights import for_sample, product_weights

rng = np.random.default_rng(0)
tables = rng.normal(size=(100, 2)) + 0.05 * rng.normal(size=(3, 100, 2))
tables[2, 7] += 3  # the third view disagrees about object 7
views = [pdist(table) for table in tables]

points = JOFC(n_components=2).fit_transform(views)  # (3, 100, 2)
assert audit(views).objects.query("flagged").index.tolist() == [7]


rng = np.random.default_rng(0)
tables = rng.normal(size=(100, 5)) + 0.1 * rng.normal(size=(3, 100, 5))
tables[2, [3, 7]] = tables[2, [7, 3]]

found = audit(
    dict(zip(["rna", "protein", "lipid"], tables, strict=True)), fdr=0.05, metric="euclidean"
)
flagged = found.objects.query("flagged")
assert flagged["looks_like"].to_dict() == {3: 7, 7: 3} and set(flagged["view"]) == {"lipid"}


rng = np.random.default_rng(0)
a, b = rng.normal(size=(100, 8)) + 0.2 * rng.normal(size=(2, 100, 8))
order = rng.permutation(100)  # row j of the second view is object order[j]
known = [(order[j], j) for j in range(30)]

found = match([a, 5 * b[order]], known, metric="euclidean")
print(found.message)
assert np.mean(order[found.pairs["b"].to_numpy(int)] == found.pairs["a"]) > 0.9


views = read_views(["examples/genetic.csv", "examples/habitat.csv", "examples/diet.csv"])
print(*views.readings, sep="\n")
model = JOFC().fit(views)
print(views.names, views.labels[model.incommensurability_.argmax()])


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


j, k = np.repeat(np.arange(2000), 10), rng.integers(2000, size=20_000)
few = [sparse.coo_array((np.linalg.norm(t[j] - t[k], axis=1), (j, k)), (2000, 2000)) for t in many]
assert JOFC().fit(few).stress1_ < 0.05


chosen = JOFC(w="auto", random_state=0).fit(views)
assert chosen.w_ in chosen.w_curve_["w"]

third_counts_less = JOFC(w=product_weights([3, 3, 1], c=1)).fit(views)
sammon = JOFC().fit(views, pair_weights=[1 / view for view in views])


to_views = FunctionTransformer(lambda table: np.hsplit(table, 3))
pipeline = make_pipeline(to_views, JOFC(metric="euclidean"))
assert cross_val_score(pipeline, np.hstack(tables)).mean() > -0.1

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

ranked = JOFC(normalize="rank", metric=["manhattan", "maximum", "euclidean"]).fit(tables)
assert len(ranked.rank_curves_) == 3
assert ranked.rescaled(0, np.array([0.5, 1.0])).shape == (2,)
assert -1 < model.score(views) < 0
assert for_sample(10.0, 3, 0.5).shape == (3, 3)
array = xr.DataArray(first.to_numpy(), coords={"a": labels, "b": labels})
assert JOFC().fit([array, array]).schema_.labels == labels

checked = pickle.loads(pickle.dumps(audit(views, 0.05, random_state=0, n_jobs=1)))
assert {"score", "p", "q", "flagged", "view", "looks_like"} <= set(checked.objects)
assert {"a", "b", "association", "p"} <= set(checked.views)
assert checked.status == "ok" and checked.message and checked.fdr == 0.05 and checked.names
paired = match([first, second.iloc[::-1, ::-1]], [(j, j) for j in labels[:50]], verbose=1)
assert {"a", "b", "confidence", "runner_up"} <= set(paired.pairs)
assert paired.status == "ok" and paired.p < 0.01 and paired.n_known == 50 and paired.names
assert 0 <= paired.expected_accuracy <= 1
assert match([a, b], known[:3], metric="euclidean").status == "too few"

pd.DataFrame(tables[0].T, ["x", "y"], labels).to_csv("turned.csv")
assert read_views(["turned.csv"], metric="euclidean", transpose=True).labels == labels
assert read_table("turned.csv").rows == ["x", "y"]
assert len(read_cells("turned.csv")) == 3
