"""The leaderboard's tables for each data set: its scores, what was tuned, and the differences."""

import math
import re
from collections import Counter
from typing import Any

from ...engine.cells import Cell
from ...engine.contests import BETTER, WORSE, Contest, contests, how_tested
from ...engine.parts import Measure
from ...engine.table import sizes_of
from ...files import read_result
from ...names import counted
from ...settings import as_text
from ...summary import Summary
from .board import Board


def tabulate_scores(summary: Summary, board: Board) -> None:
    for data, description in board.descriptions.items():
        rows, blanks = [], {}
        for method in board.ranked:
            row: dict[str, Any] = {"method": method.shown}
            for measure in board.measures:
                row[measure.heading] = board.estimate(data, method, measure) or math.nan
                why = board.why_blank(data, method, measure)
                if board.has_failed(data, method, measure):
                    row[measure.heading], blanks[method.shown] = "failed", f"Here {why}."
                elif why:
                    blanks[measure.heading] = f"It is blank, because {why}."
            rows.append(row)
        caption = f"The scores on {data}, as means ± one standard error. {description}"
        cell = board.cell(data, board.subject)
        if "failure" not in read_result(cell.fits[0].data):
            n, k, m = sizes_of(cell)
            caption += (
                f" A replicate fits {n:,} objects in {counted(m, 'view')}, and holds out {k:,}."
            )
        summary.table(_file("data", data, board), caption, rows, blanks.items(), aligned=True)


def tabulate_choices(summary: Summary, board: Board, goal: Measure | None) -> None:
    tuned = [(cell, read_result(cell.tuned)) for cell in board.cells if cell.tuned]
    if goal is None or not tuned:
        return
    rows: dict[str, dict[str, str]] = {data: {"data": data} for data in board.data_sets}
    definitions = {}
    for cell, result in tuned:
        rows[cell.data][cell.method.shown] = _text(result.get("chosen", {})) or _untuned(cell)
        if "candidates" in result:
            among = "; ".join(map(_text, result["candidates"]))
            definitions[cell.method.shown] = f"It was chosen from {among}."
    for cell, result in tuned:
        if "failure" in result:
            where = f"not tuned, on {cell.data}"
            definitions[where] = f"That is because {result['failure']}."
    caption = (
        f"The values that had the best {goal.heading} on validation data. For simulated data, "
        "these are further draws. For real data, they are up to a third of the objects, which are "
        "set aside and are in no replicate. In a value, n is the number of fitted objects, and m "
        "is that of the views. Where a value at the end of its list was chosen, one beyond it may "
        "be better still."
    )
    summary.table("tuning", caption, list(rows.values()), definitions.items())


def tabulate_differences(summary: Summary, board: Board) -> None:
    subject, rivals = board.subject, [one for one in board.ranked if one != board.subject]
    by_data = {
        data: contests(board.table, [data], subject, rivals, board.measures)
        for data in board.data_sets
    }
    if len(by_data) > 1:
        _tabulate_tally(summary, board, [one for found in by_data.values() for one in found])
    for data, found in by_data.items():
        rows: dict[str, dict[str, Any]] = {}
        for one in found:
            rows.setdefault(one.rival.shown, {"rival": one.rival.shown})[one.measure.heading] = (
                one.gap
            )
        if rows:
            caption = f"{subject.shown} minus each rival on {data}, ± one standard error."
            name = _file("differences", data, board)
            summary.table(name, f"{caption} {how_tested(found)}", list(rows.values()), aligned=True)


def _tabulate_tally(summary: Summary, board: Board, found: list[Contest]) -> None:
    if all(math.isnan(one.gap.p) for one in found):
        return
    counts = Counter((one.rival, one.measure, one.outcome) for one in found)
    rows: dict[str, dict[str, str]] = {}
    for one in found:
        wins, losses = (counts[one.rival, one.measure, outcome] for outcome in (BETTER, WORSE))
        row = rows.setdefault(one.rival.shown, {"rival": one.rival.shown})
        row[one.measure.heading] = f"{wins} won, {losses} lost"
    caption = (
        f"On how many data sets {board.subject.shown} clearly beats each rival, and clearly loses. "
        "On the others, the replicates do not tell. The tables below have each test."
    )
    summary.table("wins", caption, list(rows.values()))


def _untuned(cell: Cell) -> str:
    """With the values that ran instead, as far as they are known."""
    assert cell.tuned is not None
    keys = read_result(cell.tuned).get("candidates", [{}])[0]
    (ran,) = read_result(cell.fits[0].fitted).get("ran", [{}])
    values = _text({key: ran[key] for key in keys if key in ran})
    return f"not tuned: {values}" if values else "not tuned"


def _text(values: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {as_text(value)}" for key, value in values.items())


def _file(kind: str, data: str, board: Board) -> str:
    """A name for a data set's table that is safe for a file, and is no other data set's."""
    safe = re.sub(r"\W", "_", data, flags=re.ASCII)
    return f"{kind}_{safe}" if safe == data else f"{kind}_{safe}-{board.data_sets.index(data)}"
