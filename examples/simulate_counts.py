"""Write simulated counts of species at the example's sites: python examples/simulate_counts.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

N_SPECIES = 24
NICHE_WIDTH, PEAK_COUNT = 0.3, 40
REGIONS = ["west", "centre", "east"]


def write_counts(folder: Path) -> None:
    """Each species is most common at one place along two gradients: west to east, and altitude."""
    random = np.random.default_rng(0)
    sites = pd.read_csv(folder / "sites.csv", index_col="site")
    eastward = (sites["region"].map(REGIONS.index) + random.random(len(sites))) / len(REGIONS)
    places = np.column_stack([eastward, sites["altitude"] / sites["altitude"].max()])
    best_places = random.random((N_SPECIES, 2))
    suitability = np.exp(-cdist(places, best_places, "sqeuclidean") / NICHE_WIDTH**2)
    species = [f"species{number:02}" for number in range(1, N_SPECIES + 1)]
    counts = pd.DataFrame(random.poisson(PEAK_COUNT * suitability), sites.index, species)
    counts.to_csv(folder / "counts.csv", lineterminator="\n")


if __name__ == "__main__":
    write_counts(Path(__file__).parent)
