"""Hold the comparison to the paper: the same iterates, and its Table 1."""

import math
from typing import Any

import numpy as np

from jofc import JOFC

from ...claims import UNKNOWN, judged, not_counted
from ...estimates import Estimate, difference, heading, is_clear, number, quotient
from ...files import read_result
from ...methods import PAPERS_FJOFC, load_embedding
from ...names import counted
from ...summary import Summary
from ..shared.rivals import DENSE, FJOFC, THREE_WAY, Scores

AS_AUTHORS = "scaled"
"""The stored name of fJOFC on views of one scale, as its authors' own program has them."""
_REPLICATES = 25
_ARI = "ari_random_starts"
"""The paper used R, whose k-means starts from random points."""
_Table = dict[tuple[str, str], dict[str, float]]
_TABLE_1: _Table = {
    (FJOFC, "matched"): {"seconds": 1.39, "stress1": 0.03, _ARI: 0.66},
    (FJOFC, "anomaly"): {"seconds": 11.56, "stress1": 0.16, _ARI: 0.57, "ratio": 76.07},
    (THREE_WAY, "matched"): {"seconds": 214.52, "stress1": 0.042, _ARI: 0.69},
    (THREE_WAY, "anomaly"): {"seconds": 312.39, "stress1": 0.18, _ARI: 0.40, "ratio": 10.29},
}
_TOPICS = {"matched": "matched", "anomaly": "anomalies"}
_CHOSEN_W = (
    f"The paper does not state its w. We chose w = {PAPERS_FJOFC.w:g} because it roughly fits "
    "Table 1, so fJOFC's agreement with that table is no independent check. Another w may fit "
    "some cells better, and we did not search for the best. 3-RSMDS has no such parameter."
)
_OTHER_CAUSE = {
    FJOFC: (
        "It depends on w, which the paper does not state, and on the scaling of the views, which "
        "the authors' own program does and the paper does not mention."
    ),
    THREE_WAY: f"{UNKNOWN} The paper ran R's code, and we run our own.",
}
_LOW_RATIO = {
    FJOFC: (
        "By the paper's definition, the jitter and the shift of the anomalies hold it near 20. The "
        "authors' own program does not give the paper's figure either."
    ),
    THREE_WAY: "Stretching a view's axes cannot move ten objects alone, so the ratio stays low.",
}


def check_iterates(summary: Summary, scores: Scores, *, is_papers: bool) -> None:
    """Both solvers ran to their end from one start, so they should end at the same points."""
    gaps = []
    for setting in scores.settings:
        cells = scores.cells[DENSE, setting], scores.cells[FJOFC, setting]
        for pair in zip(*(cell.fits for cell in cells), strict=True):
            dense, fast = (load_embedding(fit.fitted) for fit in pair)
            gaps.append(np.abs(dense - fast).max() / np.abs(fast).max())
    (ran,) = read_result(scores.cells[DENSE, scores.settings[0]].fits[0].fitted)["ran"]
    # Rounding errors build up over the updates, so half of the digits are asked to agree.
    rounding = math.sqrt(np.finfo(ran["dtype"]).eps)
    claim = "The largest gap between the two solvers' final points, relative to their size"
    summary.claim(
        judged(claim, float(f"{rounding:.0e}"), Estimate(max(gaps)), "<"), "same_iterates"
    )
    dense_fit, fast_fit = (scores[label, scores.settings[-1]] for label in (DENSE, FJOFC))
    gap, speedup = f"{max(gaps):.0e}", number(fast_fit["speedup"].value, 2)
    summary.finding(
        "same_iterates",
        f"Their final points differ by {gap}, and a whole fit is {speedup} times as fast with "
        "our compiled fJOFC.",
        f"In {counted(len(gaps), 'pair')} of whole fits from one start, no coordinate differs by "
        f"more than about {gap} of the embedding's size. Stress-1 is the relative misfit, which is "
        f"0 for a perfect fit. In the {scores.settings[-1]} setting, "
        f"dense JOFC reaches a Stress-1 of {number(dense_fit['stress1'].value)} in "
        f"{number(dense_fit['seconds'].value, 2)} s, and fJOFC reaches "
        f"{number(fast_fit['stress1'].value)} in {number(fast_fit['seconds'].value, 2)} s. That "
        "speed-up includes dense JOFC's set-up and the gain of our compiled code. The timing study "
        "measures the gain of the algorithm alone.",
        figure="speed",
        table="overview",
        priority=_priority(scores) if is_papers else -1,
    )


def check_table_1(summary: Summary, scores: Scores, variations: Scores, w: float) -> None:
    summary.note_if_fewer_replicates(scores.replicates, _REPLICATES)
    _tabulate_w(summary, scores, variations, w)
    priority = _priority(scores) if w == PAPERS_FJOFC.w else -1
    _conclude_on_matched(summary, scores, priority)
    _conclude_on_anomalies(summary, scores, priority)


def _priority(scores: Scores) -> int:
    return int(scores.replicates >= _REPLICATES)


def _check_cells(summary: Summary, scores: Scores, setting: str) -> None:
    for label in (FJOFC, THREE_WAY):
        ours = scores[label, setting]
        for metric, paper in _TABLE_1[label, setting].items():
            if metric not in ours:
                continue
            claim = f"Table 1: {label}, {setting}, {heading(metric)}"
            if metric == "seconds":
                why = "It depends on the paper's code and computer."
                verdict = not_counted(claim, f"{paper:g}", ours[metric], why)
            elif metric == "ratio":
                why = f"{_LOW_RATIO[label]} How the paper came to its figure is not known."
                verdict = judged(claim, paper, ours[metric], why=why)
            else:
                verdict = judged(claim, paper, ours[metric], why=_OTHER_CAUSE[label])
            summary.claim(verdict, _TOPICS[setting])


def _conclude_on_matched(summary: Summary, scores: Scores, priority: int) -> None:
    _check_cells(summary, scores, "matched")
    ours, theirs = (scores[label, "matched"] for label in (FJOFC, THREE_WAY))

    def in_paper(metric: str, top: str, bottom: str) -> float:
        return _TABLE_1[top, "matched"][metric] / _TABLE_1[bottom, "matched"][metric]

    claim = "Matched: fJOFC's ARI over that of 3-RSMDS, with k-means++"
    why = "We infer that the paper's k-means, which starts at random, capped the ARI of 3-RSMDS."
    paper = round(in_paper(_ARI, FJOFC, THREE_WAY), 2)
    summary.claim(judged(claim, paper, quotient(ours["ari"], theirs["ari"]), why=why), "matched")
    evidence = (
        "The adjusted Rand index (ARI) is 1 if k-means puts each object's points in a cluster of "
        f"their own. With k-means from random starts, as in R, fJOFC has an ARI of {ours[_ARI]} "
        f"and 3-RSMDS {theirs[_ARI]}; the paper has 0.66 and 0.69. With k-means++, which finds "
        f"clusters more reliably, {_who_leads(ours['ari'], theirs['ari'])}: fJOFC has "
        f"{ours['ari']} and 3-RSMDS {theirs['ari']}. The paper's k-means may be why it found the "
        "two comparable. That is our inference, since it does not say how it clustered. "
        f"{_CHOSEN_W}"
    )
    if "seconds" in ours:
        slower = quotient(theirs["seconds"], ours["seconds"])
        lead = in_paper("seconds", THREE_WAY, FJOFC)
        why = "R's code inverts an n x n matrix at each update, which equal weights make needless."
        claim = "Matched: the time of 3-RSMDS over that of fJOFC"
        summary.claim(not_counted(claim, f"{lead:.0f}", slower, why), "matched")
        evidence += (
            f" The paper's {lead:.0f}-fold lead in speed is a fact about R's code: our 3-RSMDS "
            f"takes {number(slower.value, 2)} times as long as fJOFC."
        )
    short = (
        f"fJOFC's ARI is {ours[_ARI].value:.2f} against {theirs[_ARI].value:.2f} with k-means "
        f"from random starts, and {ours['ari'].value:.2f} against {theirs['ari'].value:.2f} with "
        "the more reliable k-means++."
    )
    summary.finding(
        "matched", short, evidence, figure="embeddings", table="paper_table1", priority=priority
    )


def _conclude_on_anomalies(summary: Summary, scores: Scores, priority: int) -> None:
    _check_cells(summary, scores, "anomaly")
    ours, theirs = (scores[label, "anomaly"] for label in (FJOFC, THREE_WAY))
    for metric in (_ARI, "ratio"):
        claim = f"With anomalies: fJOFC's {heading(metric)} minus that of 3-RSMDS"
        summary.claim(judged(claim, 0, difference(ours[metric], theirs[metric]), ">"), "anomalies")

    def against(metric: str, digits: int) -> str:
        return f"{ours[metric].value:.{digits}f} against {theirs[metric].value:.{digits}f}"

    summary.finding(
        "anomalies",
        f"fJOFC's anomaly AUC is {against('anomaly_auc', 2)}, and its confusion ratio "
        f"{against('ratio', 1)} (paper: 76 against 10).",
        f"In finding the anomalies, {_who_leads(ours['anomaly_auc'], theirs['anomaly_auc'])}. "
        f"fJOFC's AUC is {against('anomaly_auc', 2)} for 3-RSMDS, where 1 means that every anomaly "
        "stands out. In keeping the other objects' points together, "
        f"{_who_leads(ours[_ARI], theirs[_ARI])}: the ARI from random starts is "
        f"{against(_ARI, 2)}, where the paper has 0.57 against 0.40. The confusion ratio says how "
        "many times as far apart an anomaly's points are as another object's. It is "
        f"{against('ratio', 1)}, where the paper has 76 against 10.",
        figure="embeddings",
        table="differences",
        priority=priority,
    )


def _who_leads(fjofc: Estimate, three_way: Estimate) -> str:
    if not is_clear(fjofc, three_way):
        return "these replicates cannot tell the two apart"
    return f"{FJOFC if fjofc.value > three_way.value else THREE_WAY} is better"


def _tabulate_w(summary: Summary, scores: Scores, variations: Scores, w: float) -> None:
    """The paper's rows beside ours. The `variations` are fJOFC with another w, or scaling."""

    def row(name: str, source: Scores | _Table, label: str) -> dict[str, Any]:
        cells = {
            f"{heading(metric)}, {setting}": source[label, setting][metric]
            for setting in _TOPICS
            for metric in _TABLE_1[FJOFC, setting]
            if metric != "seconds"
        }
        return {"method": name, **cells}

    rows = [row("3-RSMDS in the paper", _TABLE_1, THREE_WAY), row(THREE_WAY, scores, THREE_WAY)]
    rows.append(row("fJOFC in the paper", _TABLE_1, FJOFC))
    others = [label for label in variations.labels if label != AS_AUTHORS]
    by_w = {float(label.split()[1]): (variations, label) for label in others} | {w: (scores, FJOFC)}
    for value, (source, label) in sorted(by_w.items()):
        default = " (the library's default)" if value == JOFC().w else ""
        rows.append(row(f"fJOFC, w = {value:g}{default}", source, label))
    rows.append(row(f"fJOFC, w = {w:g}, views scaled as by its authors", variations, AS_AUTHORS))
    caption = (
        f"The paper's Table 1 beside ours. {_CHOSEN_W} The authors' own program brings the views "
        "to one scale, which the paper does not mention. The last row does that too."
    )
    summary.table("paper_table1", caption, rows)
    variations.log_variants(summary)
