"""Draw the picture of docs/example.md: python examples/draw_mice.py mice/ docs/example.png"""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from jofc.plots import PALETTE


def draw(folder: Path, picture: Path) -> None:
    mice = pd.read_csv(folder / "objects.csv").dropna(subset="score")
    mice["number"] = mice["object"].str.removeprefix("Mouse").astype(int)
    flagged, has_partner = mice["flagged"].astype(bool), mice["looks_like"].notna()
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    ax = figure.subplots()
    for chosen, label, style in (
        (has_partner, "flagged, with a partner", {"c": PALETTE[1], "marker": "D", "s": 30}),
        (flagged & ~has_partner, "flagged", {"c": PALETTE[0], "marker": "^", "s": 36}),
        (~flagged, "not flagged", {"c": "0.65", "s": 9}),
    ):
        ax.scatter("number", "score", data=mice[chosen], label=label, linewidths=0, **style)
    for place, mouse in enumerate(mice[has_partner].sort_values("number").itertuples()):
        text = f"{mouse.number} looks like {mouse.looks_like.removeprefix('Mouse')}"
        # The last two lie close together, so their labels go to the right, one above the other.
        side, align = ((-7, 0), "right") if place < 3 else ((7, 35 - 10 * place), "left")
        offset = {"xytext": side, "textcoords": "offset points", "ha": align, "va": "center"}
        ax.annotate(text, (mouse.number, mouse.score), fontsize=8.5, **offset)
    ax.set(xlabel="mouse number", ylabel="disagreement (audit score)")
    ax.set_title(f"Muscle against islet gene expression in {len(mice)} mice", loc="left", size=10)
    ax.margins(y=0.1)
    ax.set_xlim(right=mice["number"].max() + 130)
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    figure.savefig(picture, dpi=120)


if __name__ == "__main__":
    draw(*map(Path, sys.argv[1:]))
