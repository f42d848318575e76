"""Write the simulated example files beside this script: python examples/simulate.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

N_FITTED, N_NEW = 24, 3
NOISE = 0.15
MOVES = {
    "genetic": {},
    "habitat": {},
    "diet": {"site07": (-6.0, 4.0), "site19": (4.0, 3.0), "site26": (0.0, -5.0)},
}
"""Per view, the sites that it puts somewhere else than the other views do."""


def write_examples(folder: Path) -> None:
    random = np.random.default_rng(0)
    labels = [f"site{number:02}" for number in range(1, N_FITTED + N_NEW + 1)]
    places = random.uniform(0, [14, 9], size=(len(labels), 2))
    for view, moves in MOVES.items():
        points = places + random.normal(scale=NOISE, size=places.shape)
        for label, move in moves.items():
            points[labels.index(label)] += move
        distances = pd.DataFrame(cdist(points, points).round(2), labels, labels)
        to_fitted = distances.iloc[:, :N_FITTED]
        to_fitted.iloc[:N_FITTED].to_csv(folder / f"{view}.csv", lineterminator="\n")
        to_fitted.iloc[N_FITTED:].to_csv(folder / f"new_{view}.csv", lineterminator="\n")


if __name__ == "__main__":
    write_examples(Path(__file__).parent)
