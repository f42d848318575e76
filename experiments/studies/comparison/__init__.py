"""fJOFC against dense JOFC and 3-RSMDS, with and without anomalies: the paper's Table 1."""

from pathlib import Path
from typing import Any

import numpy as np

from ...data import gaussian
from ...data.dataset import ViewData, load_dataset
from ...engine.contests import BETTER, TOO_FEW, UNCLEAR, WORSE, Contest, contests, how_tested
from ...engine.parts import Parts
from ...estimates import heading, number, too_few
from ...methods import AnyMethod
from ...names import counted, display_name, listed
from ...settings import Amount
from ...summary import Summary
from ...tasks import Task
from ..shared.rivals import (
    DENSE,
    FJOFC,
    ROBUST,
    SETTINGS,
    SOLVERS,
    THREE_WAY,
    Planned,
    Rivals,
    RivalSettings,
    Scores,
)
from ..shared.trial_figures import add_embeddings, add_speed
from . import claims

_HEADLINE = ("anomaly_auc", "ari", "fidelity_error", "incommensurability", "seconds", "ratio")
_CONTESTED = ("anomaly_auc", "ari", "ari_random_starts", "fidelity_error")
"""Of the usual scores, those that have a better end, the most telling first."""
_OVERVIEW = ("seconds", "speedup", "fidelity_error", "anomaly_auc")


class Settings(RivalSettings):
    other_w: tuple[Amount, ...] = ()


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    rivals = Rivals(study, data, parts, seed)
    by_label = {one.named.label: one for one in rivals.contenders}
    as_in_paper = (
        data == gaussian.PAPER
        and study.matched_too
        and rivals.basis.is_papers_model(d=2)
        and {FJOFC, THREE_WAY} <= by_label.keys()
    )
    variations = []
    if as_in_paper:
        variations = [rivals.variation(by_label[FJOFC], f"w {w:g}", w=w) for w in study.other_w]
        variations.append(rivals.variation(by_label[FJOFC], claims.AS_AUTHORS, normalize=True))
    else:
        rivals.unused["study.other_w"] = "It is for the paper's Table 1; sweep method.w instead."
    return Task(
        "summarise",
        summarise,
        planned=rivals.planned(),
        variations=rivals.planned(variations),
        data=data.description,
        table_1_w=rivals.basis.w if as_in_paper else None,
        further=study.scores,
    )


def summarise(
    out: Path,
    planned: Planned,
    variations: Planned,
    data: str,
    table_1_w: float | None,
    further: list[str],
) -> dict[str, Any]:
    """`table_1_w` is fJOFC's w if this run can be held to the paper's Table 1."""
    scores = Scores(planned)
    label, setting = scores.main
    own, *others = map(display_name, scores.labels)
    told = [scores.describe()]
    if "anomaly" in scores.settings:
        told.append("An anomaly is an object that is known to lie somewhere else in one view.")
    if len(scores.settings) > 1:
        told.append("The matched setting has the same data without any.")
    summary = Summary(out, f"{own} against {listed(others) or 'no rival'}", " ".join(told), data)
    scores.add_notes(summary)
    scores.log_variants(summary)
    scores.table.write(out)
    _tabulate_overview(summary, scores)
    scores.tabulate(summary, define_methods=False)
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(
        *further, *_HEADLINE, "stress1", tradeoff=tradeoff, variant=f"{label} {setting}"
    )

    # The other solvers minimize the same stress, so they differ in speed and not in their answer.
    first_solver = next((name for name in scores.labels if name in SOLVERS), None)
    rivals = [name for name in scores.labels[1:] if name not in SOLVERS or name == first_solver]
    found = _contests(scores, rivals, [*_CONTESTED, *further])
    _tabulate_contests(summary, own, found)
    answer = [*_on_speed(scores), *_on_quality(own, found)]
    question = f"How does {own} compare with its rivals, in speed and in what it finds?"
    summary.answer(question, " ".join(answer) or "This run has no rival to compare it with.")

    # With two settings, the paper's four panels are the method and its first rival.
    drawn = [name for name in rivals if name in (rivals[0], ROBUST) or len(scores.settings) == 1]
    add_embeddings(summary, scores, [label, *drawn])
    if planned.timed:
        add_speed(summary, scores)
    is_complete = _is_complete(planned.cells[0].fits[0].data)
    if planned.timed and {DENSE, FJOFC} <= set(scores.labels) and is_complete:
        claims.check_iterates(summary, scores, is_papers=table_1_w is not None)
    if table_1_w is not None:
        claims.check_table_1(summary, scores, Scores(variations), table_1_w)
    return summary.content


def _is_complete(data: Path) -> bool:
    """The solvers fill missing pairs in different ways, so only then are their iterates equal."""
    return not any(np.isnan(array).any() for array in load_dataset(data).arrays)


def _in_order(labels: list[str]) -> list[str]:
    """The solvers stand together, from the slowest. Any other method of the user's comes first."""
    solvers = [name for name in SOLVERS if name in labels]
    first = [name for name in labels[:1] if name not in solvers]
    return list(dict.fromkeys([*first, *solvers, *labels]))


def _contests(scores: Scores, rivals: list[str], names: list[str]) -> list[tuple[str, Contest]]:
    """Each with its setting, of which the user's own comes first."""
    lead = scores.labels[0]
    settings = {scores.cells[lead, one].data: one for one in reversed(scores.settings)}
    if not scores.cells[scores.main].is_simulated:
        names = [name for name in names if not name.startswith("ari")]
    by_name = {measure.name: measure for measure in scores.planned.measures}
    measures = [by_name[name] for name in dict.fromkeys(names) if name in by_name]
    others = [scores.methods[label] for label in rivals]
    found = contests(scores.table, settings, scores.methods[lead], others, measures)
    return [(settings[one.data], one) for one in found]


def _tabulate_overview(summary: Summary, scores: Scores) -> None:
    """A row for each method, with few columns and rounded numbers, to be read at a glance."""
    setting = scores.settings[-1]
    has_anomalies = setting == "anomaly"
    rows = []
    for label in _in_order(scores.labels):
        found = scores[label, setting]
        cells = {heading(name): found[name] for name in _OVERVIEW if name in found}
        for one in reversed(scores.settings):
            cells[f"ARI, {SETTINGS[one]}" if has_anomalies else "ARI"] = scores[label, one]["ari"]
        rounded = {column: _rounded(column, estimate.value) for column, estimate in cells.items()}
        rows.append(
            {"method": display_name(label) + (" (ours)" if label == ROBUST else ""), **rounded}
        )
    caption = [
        f"Means over {counted(scores.replicates, 'replicate')}."
        if scores.replicates > 1
        else "One fit of each method."
    ]
    if len(scores.settings) > 1:
        caption.append("All columns but the last are for the data with anomalies.")
    solvers = [name for name in SOLVERS if name in scores.labels]
    if len(solvers) > 1:
        ends = listed([f"{scores[name, setting]['stress1'].value:.3f}" for name in solvers])
        caption.append(
            f"The {len(solvers)} JOFC solvers minimize the same Stress-1, and end at {ends}."
        )
    caption.append("The study's full table has the standard errors, and defines the scores.")
    definitions = [scores.methods[label].defined() for label in _in_order(scores.labels)]
    if "speedup" in scores[scores.main]:
        definitions.append(("speed-up", "The time of dense JOFC's whole fit over the method's."))
    summary.table("overview", " ".join(caption), rows, definitions)


def _rounded(column: str, value: float) -> str:
    if column in (heading("seconds"), heading("speedup")):
        return number(value, 2)
    if column == heading("fidelity_error"):
        return f"{value:.3f}"
    return f"{value:.2f}"


def _tabulate_contests(summary: Summary, own: str, found: list[tuple[str, Contest]]) -> None:
    rows = [
        {
            "rival": one.rival.shown,
            "setting": setting,
            "score": one.measure.heading,
            f"{own} minus the rival": one.gap,
            f"{own} is": one.outcome,
        }
        for setting, one in found
    ]
    if rows:
        how = how_tested([one for _, one in found])
        summary.table("differences", f"Mean differences ± one standard error. {how}", rows)


def _on_speed(scores: Scores) -> list[str]:
    setting = scores.settings[-1]
    if "seconds" not in scores[scores.main] or len(scores.labels) < 2:
        return []
    times = []
    for label in _in_order(scores.labels):
        found = scores[label, setting]
        told = f"{number(found['seconds'].value, 2)} s with {display_name(label)}"
        if "speedup" in found and label in SOLVERS and label != DENSE:
            told += f" ({number(found['speedup'].value, 2)} times as fast)"
        times.append(told)
    opening = "With anomalies, a" if setting == "anomaly" else "A"
    return [f"{opening} whole fit takes {listed(times)}."]


def _on_quality(own: str, found: list[tuple[str, Contest]]) -> list[str]:
    """A short sentence for each result that a reader should not miss. The table has them all."""
    has_anomalies = any(setting == "anomaly" for setting, _ in found)
    sentences, last_setting = [], None
    for setting, one in found:
        if not _is_worth_telling(one, first=found[0][1]):
            continue
        where = "With anomalies" if setting == "anomaly" else "On matched data"
        if setting != last_setting:
            sentences.append(f"{where if has_anomalies else 'On these data'}, {_told(own, one)}.")
        else:
            sentence = _told("it", one)
            sentences.append(f"{sentence[0].upper()}{sentence[1:]}.")
        last_setting = setting
    return sentences


def _told(own: str, one: Contest) -> str:
    score, rival = one.measure.heading, one.rival.shown
    ours, theirs = (_rounded(score, estimate.value) for estimate in (one.ours, one.theirs))
    if one.measure.name not in _CONTESTED:
        ours, theirs = number(one.ours.value), number(one.theirs.value)
    if one.outcome == TOO_FEW:
        return (
            f"{own} has {score} {ours} and {rival} has {theirs}, but {too_few(one.ours)} to tell "
            "them apart"
        )
    verb = {BETTER: "beats", WORSE: "loses to", UNCLEAR: "is not clearly different from"}
    return f"{own} {verb[one.outcome]} {rival} in {score} ({ours} against {theirs})"


def _is_worth_telling(contest: Contest, first: Contest) -> bool:
    """The `first` contest is with the main rival, on the data as the user gave them."""
    on_given_data, name = contest.data == first.data, contest.measure.name
    if name == "fidelity_error" and contest is not first:
        # It is the price of the other scores, so only a loss is news.
        return on_given_data and contest.outcome == WORSE
    if contest.rival == first.rival:
        return name != "ari_random_starts"
    return on_given_data and contest.outcome in (BETTER, WORSE) and name != "ari_random_starts"
