"""Write the simulated example files beside this script: python examples/simulate.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

N_FITTED, N_NEW, N_LOST, N_KNOWN = 60, 3, 4, 25
NOISE = 0.15
SITES = [f"site{number:02}" for number in range(1, N_FITTED + N_NEW + 1)]
SWAPPED = ["site07", "site19"]
MOVED = {"site42": (0.0, 6.0), "site62": (0.0, -5.0)}
"""What the view `diet` gets wrong."""


def write_examples(folder: Path) -> dict[str, str]:
    """Returns each site's code in the second survey."""
    random = np.random.default_rng(0)
    places = pd.DataFrame(random.uniform(0, [14, 9], size=(len(SITES), 2)), SITES, ["x", "y"])

    def measured(points: pd.DataFrame) -> pd.DataFrame:
        noisy = points + random.normal(scale=NOISE, size=points.shape)
        return pd.DataFrame(cdist(noisy, noisy), points.index, points.index)

    def write(name: str, table: pd.DataFrame) -> None:
        table.round(2).to_csv(folder / f"{name}.csv", lineterminator="\n")

    wrong = places.copy()
    wrong.loc[SWAPPED] = places.loc[SWAPPED[::-1]].to_numpy()
    wrong.loc[list(MOVED)] += np.array(list(MOVED.values()))
    for view, points in {"genetic": places, "habitat": places, "diet": wrong}.items():
        to_fitted = measured(points).iloc[:, :N_FITTED]
        write(view, to_fitted.iloc[:N_FITTED])
        write(f"new_{view}", to_fitted.iloc[N_FITTED:])

    region = pd.cut(places.x, 3, labels=["west", "centre", "east"])
    about = pd.DataFrame({"region": region, "altitude": (100 * places.y).astype(int)})
    write("sites", about[:N_FITTED].rename_axis("site"))

    # The second survey has its own order, codes and units. It loses some sites and adds the new.
    visited = [*random.permutation(SITES[:N_FITTED])[N_LOST:], *SITES[N_FITTED:]]
    codes = {site: f"plot{j:02}" for j, site in enumerate(random.permutation(visited), 1)}
    write("survey", 10 * measured(places.loc[list(codes)].rename(index=codes)))
    known = pd.Series({site: codes[site] for site in sorted(visited[:N_KNOWN])}, name="survey")
    write("known", known.rename_axis("genetic").to_frame())
    return codes


if __name__ == "__main__":
    write_examples(Path(__file__).parent)
