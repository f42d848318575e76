"""Written against this release's manual. Never edit it to suit a later version."""
# ruff: noqa: E402, I001, B905

import numpy as np
from scipy.spatial.distance import pdist
from jofc import JOFC, audit

rng = np.random.default_rng(0)
tables = rng.normal(size=(100, 2)) + 0.05 * rng.normal(size=(3, 100, 2))
tables[2, 7] += 3  # The third view disagrees about object 7.
views = [pdist(table) for table in tables]

points = JOFC(n_components=2).fit_transform(views)  # Its shape is (3, 100, 2).
assert audit(views).objects.query("flagged").index.tolist() == [7]

import numpy as np
from jofc import audit

rng = np.random.default_rng(0)
tables = rng.normal(size=(100, 5)) + 0.1 * rng.normal(size=(3, 100, 5))
tables[2, [3, 7]] = tables[2, [7, 3]]  # swap two samples in the third view

found = audit(dict(zip(["rna", "protein", "lipid"], tables)), fdr=0.05, metric="euclidean")
print(found.message)
flagged = found.objects.query("flagged")
assert flagged["looks_like"].to_dict() == {3: 7, 7: 3} and set(flagged["view"]) == {"lipid"}
assert found.power > 0.9

import numpy as np
from jofc import match

rng = np.random.default_rng(0)
a, b = rng.normal(size=(100, 8)) + 0.2 * rng.normal(size=(2, 100, 8))
order = rng.permutation(100)  # Row j of the second view is object order[j].
known = [(order[j], j) for j in range(30)]

found = match([a, 5 * b[order]], known, metric="euclidean")
print(found.message)
pairs = found.pairs.dropna(subset="b")
assert np.mean(order[pairs["b"].to_numpy(int)] == pairs["a"]) > 0.9

from jofc import JOFC, read_views

views = read_views(["examples/genetic.csv", "examples/habitat.csv", "examples/diet.csv"])
print(*views.readings, sep="\n")
model = JOFC().fit(views)

import matplotlib.pyplot as plt
import pandas as pd
from jofc import JOFC

counts = pd.read_csv("examples/counts.csv", index_col="site")
model = JOFC(ordinal=True, metric="braycurtis", n_init=20, random_state=0).fit([counts])
print(f"Stress-1 is {model.stress1_:.3f}, and {model.n_best_starts_} of 20 starts found this map.")

sites = pd.read_csv("examples/sites.csv", index_col="site")
points = pd.DataFrame(model.embedding_[0], model.schema_.labels, ["NMDS1", "NMDS2"]).join(sites)
for region, some in points.groupby("region"):
    plt.scatter(some["NMDS1"], some["NMDS2"], label=region)
plt.gca().set(xlabel="NMDS1", ylabel="NMDS2", aspect="equal")
plt.legend()
plt.savefig("nmds.png")

joint = JOFC(ordinal=True, metric=["braycurtis", "gower"]).fit({"species": counts, "site": sites})
print(pd.Series(joint.incommensurability_, joint.schema_.labels).nlargest(3))

import numpy as np
from scipy.spatial.distance import cdist, pdist

from jofc import INDSCAL, JOFC, audit, load

rng = np.random.default_rng(0)
tables = rng.normal(size=(200, 2)) + 0.05 * rng.normal(size=(3, 200, 2))
tables[2, 7] += 3
views = [pdist(table) for table in tables]

model = JOFC(n_components=2, w=10.0).fit(views)
assert model.embedding_.shape == (3, 200, 2)  # views, objects, dimensions
assert model.stress1_ < 0.05
assert model.incommensurability_.argmax() == 7

checked = JOFC(n_init=5, random_state=0).fit(views)
assert checked.n_best_starts_ > 1

import pandas as pd

numbers = range(1000, 1200)
first, second = (pd.DataFrame(cdist(table, table), numbers, numbers) for table in tables[1:])
labelled = JOFC().fit({"first": first, "second": second.iloc[5:, 5:]})
assert labelled.present_.sum(axis=1).tolist() == [200, 195]

samples = pd.DataFrame({"batch": rng.integers(4, size=200)}, index=numbers)

index = pd.Index(labelled.schema_.labels).astype(int)
points = pd.DataFrame(labelled.embedding_.mean(axis=0), index, ["x", "y"])
samples = samples.join(points.assign(incommensurability=labelled.incommensurability_))
assert samples["incommensurability"].idxmax() == 1007

samples = samples.join(audit([first, second]).objects.rename(index=int)["flagged"])
assert samples.loc[1007, "flagged"]

newcomers = rng.normal(size=(5, 2))
new = [cdist(newcomers, tables[0]), cdist(newcomers, tables[1]), None]
placed = model.transform(new)
assert placed.shape == (3, 5, 2)

model.save("model.npz")
assert np.array_equal(load("model.npz").transform(new), placed)

from_tables = JOFC(metric=["euclidean", "euclidean", "cityblock"], normalize=True).fit(tables)
assert from_tables.incommensurability_.argmax() == 7

from jofc.dissimilarity import correlation_graph, jaccard, sliding_windows

traces = np.repeat(rng.normal(size=(4, 200)), 10, axis=0) + 0.6 * rng.normal(size=(40, 200))
over_time = [jaccard(correlation_graph(window, 0.7)) for window in sliding_windows(traces, 100, 50)]
assert JOFC().fit_transform(over_time).shape == (3, 40, 2)

many = rng.normal(size=(20_000, 2)) + 0.05 * rng.normal(size=(3, 20_000, 2))
large = JOFC(w=1000, metric="euclidean", n_landmarks=200, random_state=0).fit(many)
assert large.embedding_.shape == (3, 20_000, 2)

from scipy import sparse

j, k = np.repeat(np.arange(2000), 10), rng.integers(2000, size=20_000)
few = [sparse.coo_array((np.linalg.norm(t[j] - t[k], axis=1), (j, k)), (2000, 2000)) for t in many]
assert JOFC().fit(few).stress1_ < 0.05

from jofc.weights import product_weights

chosen = JOFC(w="auto", random_state=0).fit(views)
assert chosen.w_ in chosen.w_curve_["w"]

third_counts_less = JOFC(w=product_weights([3, 3, 1])).fit(views)
sammon = JOFC().fit(views, pair_weights=[1 / view for view in views])

from matplotlib.figure import Figure

from jofc import analysis, plots

assert analysis.departures(model.embedding_)[:, 7].argmax() == 2
heights = analysis.merge_heights(analysis.ward_linkage(model.embedding_), n_views=3)

left, right = Figure(figsize=(9, 4), layout="constrained").subplots(1, 2)
plots.plot_embedding(model.embedding_, highlight=[7], ax=left).legend()
plots.plot_merge_heights(heights, ax=right)

three_way = INDSCAL(n_components=2).fit(views)
assert np.allclose(three_way.group_space_ @ three_way.weights_, three_way.embedding_)
assert three_way.transform(new).shape == (3, 5, 2)

from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

to_views = FunctionTransformer(lambda table: np.hsplit(table, 3))
pipeline = make_pipeline(to_views, JOFC(metric="euclidean"))
assert cross_val_score(pipeline, np.hstack(tables)).mean() > -0.1

from jofc import reference
from jofc.metrics import distances
from jofc.reports import write_fit

square = [cdist(table[:30], table[:30]) for table in tables]
assert distances(tables[0], "euclidean").size
assert reference.fjofc(square, 2, 10.0).X.shape == (3, 30, 2)
assert callable(write_fit)
