"""What the leaderboard says about all data sets together."""

import math
from typing import Any

from ...engine.parts import Measure, Named
from ...estimates import Estimate, number
from ...names import counted, listed
from ...summary import Summary
from .board import Board

_RANK = "mean rank"
_MOST_SCORES_IN_WORDS = 4


def answer(board: Board) -> str:
    ranks = {method: board.mean_rank(method).value for method in board.ranked}
    ranks = {method: rank for method, rank in ranks.items() if not math.isnan(rank)}
    if len(ranks) < 2:
        return "Fewer than two methods could be ranked."
    first = listed([f"{one.shown} ({rank:.2f})" for one, rank in [*ranks.items()][:3]])
    sentences = [
        f"Over {counted(len(board.data_sets), 'data set')}, the best mean ranks among "
        f"{len(ranks)} methods are those of {first}."
    ]
    for measure in board.counted[:_MOST_SCORES_IN_WORDS]:
        means = {one: found for one in board.ranked if (found := board.over_data(one, measure))}
        if len(means) > 1:
            best = (min if measure.better == "lower" else max)(one.value for one in means.values())
            names = [
                one.shown for one, found in means.items() if number(found.value) == number(best)
            ]
            sentences.append(
                f"The best mean {measure.heading} is {number(best)}, for {listed(names)}."
            )
    sentences.append("These are means alone. The paired differences say which gaps are clear.")
    return " ".join(sentences)


def tabulate_means(summary: Summary, board: Board) -> None:
    rows = [
        {"method": _marked(method), _RANK: board.mean_rank(method)}
        | {measure.heading: _mean_or_mark(board, method, measure) for measure in board.measures}
        for method in board.ranked
    ]
    caption = (
        f"The methods by their mean rank over {counted(len(board.data_sets), 'data set')}. Each "
        "score is a mean over the data sets that support it, ± one standard error."
    )
    if len(board.data_sets) > 1:
        caption += " The ± of a rank is over the data sets."
    if lower := [measure.heading for measure in board.measures if measure.better == "lower"]:
        caption += f" Lower is better for the rank and for {listed(lower)}."
    not_time = "" if len(board.counted) == len(board.measures) else " The time does not count."
    rank = (
        "The methods are ranked on each data set by each score, from 1 for the best, and the ranks "
        "are averaged. A method whose fit failed on a data set comes last there, and a score that "
        f"is blank for another reason is left out.{not_time}"
    )
    definitions = [(_RANK, rank), *(_defined(board, measure) for measure in board.measures)]
    if not summary.content["figures"]:  # Else they are defined below the figure.
        definitions += [method.defined(places=True) for method in board.ranked]
    summary.table("leaderboard", caption, rows, definitions, aligned=True)
    summary.content["printed"] = "leaderboard"


def tabulate_ranks(summary: Summary, board: Board) -> None:
    if len(board.data_sets) > 1:
        directed = [
            measure for measure in board.measures if measure.better and board.supporting(measure)
        ]
        rows = [
            {"method": _marked(method)}
            | {k.heading: board.mean_rank(method, [k]) for k in directed}
            for method in board.ranked
        ]
        caption = "The mean rank by each score, ± one standard error over the data sets."
        summary.table("ranks", caption, rows, aligned=True)


def _marked(method: Named) -> str:
    return f"{method.shown} (control)" if method.is_control else method.shown


def _mean_or_mark(board: Board, method: Named, measure: Measure) -> Any:
    failed = [data for data in board.data_sets if board.has_failed(data, method, measure)]
    if found := board.over_data(method, measure):
        return found
    if not failed:
        return Estimate(math.nan)
    return f"failed on {failed[0]}" if len(failed) == 1 else f"failed on {len(failed)} data sets"


def _defined(board: Board, measure: Measure) -> tuple[str, str]:
    """With the data sets that support it, unless all do."""
    term, meaning = measure.defined
    supporting = board.supporting(measure)
    if not supporting:
        why = board.why_blank(board.data_sets[0], board.subject, measure)
        return term, f"{meaning} It is blank here: {why}."
    if len(supporting) < len(board.data_sets):
        return term, f"{meaning} It is measured on {listed(supporting)} only."
    return term, meaning
