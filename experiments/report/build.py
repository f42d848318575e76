"""Write the report: an index of a results folder, and a page for each run, sweep and study."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jofc.io import write_table

from ..files import CONFIG, TRACKING, digest, new_file, new_folder, write_json
from .catalogue import CURRENT, SUPERSEDED, Catalogue
from .commands import dashboard_command, repeat_command
from .contents import PAPER_STUDIES, by_study, is_bundled, leaderboard_among, templates
from .findings import claims_of, is_changed, topics_of
from .markdown import write_markdown
from .stored import Stored, by_settings, differing, read_all, read_index

_MOST_ENTRIES = 6  # Of one study on the index. The study's page lists them all.
_LAST_COMMAND = "last_command.json"
"""Among the pages: what they say about the command, so that they can be written again."""


@dataclass(frozen=True)
class _Comparison:
    """Runs side by side: the parameters in which they differ, and their main metrics."""

    runs: list[Stored]
    parameters: list[str]
    metrics: list[str]

    @classmethod
    def of(cls, runs: list[Stored]) -> "_Comparison":
        metrics = list(dict.fromkeys(name for run in runs for name in run.headline()))
        return cls(by_settings(runs), differing(runs), metrics)


def build_again(results: Path) -> None:
    """Bring the report's links to the dashboard up to date, without a run."""
    last: dict[str, Any] = {
        "command": "",
        "missing": [],
        **read_index(results / "report" / _LAST_COMMAND),
    }
    build(results, command=last["command"], folders=[], missing=last["missing"], page_dir=None)


def build(
    results: Path, *, command: str, folders: list[str], missing: list[str], page_dir: str | None
) -> None:
    """`folders` are this command's runs and sweeps. Only they go to `page_dir`, as Markdown."""
    stored, unreadable = read_all(results)
    catalogue = Catalogue(stored)
    by_place, status = catalogue.by_place, catalogue.status
    current = list(catalogue.newest.values())
    sweeps_of: dict[str, list[Stored]] = defaultdict(list)
    for sweep in current:
        for place in sweep.places:
            sweeps_of[place].append(sweep)
    studies = by_study(current)
    in_order = [one for held in studies.values() for one in held]
    # Older results are listed with a mark, but a verdict on the paper prefers the others.
    in_order.sort(key=lambda one: status[one.place] != CURRENT)
    claims = claims_of(in_order)

    environment = templates()
    environment.filters["page"] = lambda thing: f"report/{quote(_page_name(thing))}"
    environment.filters["status"] = lambda one: status[one.place]
    environment.filters["repeat_command"] = lambda one: repeat_command(one.folder / CONFIG)
    environment.globals |= {"most_entries": _MOST_ENTRIES, "dashboard": _dashboard(results)}

    with new_folder(results / "report", results) as pages:

        def write(name: str, template: str, **context: Any) -> None:
            page = environment.get_template(template).render(root="../", **context)
            (pages / name).write_text(page, encoding="utf-8")

        write_json(pages / _LAST_COMMAND, {"command": command, "missing": missing})
        for one in catalogue.all:
            runs = catalogue.runs_of(one)
            unchanged = [run for run in runs if run.record["ended"] <= one.record["ended"]]
            write(
                _page_name(one),
                "result.html",
                one=one,
                newest=catalogue.newest[one.config_key],
                comparison=_Comparison.of(runs),
                changed=len(one.places) - len(unchanged),
                sweeps=sweeps_of[one.place],
            )
        for study, held in by_study(catalogue.all).items():
            shown = studies.get(study, [])
            write(
                _page_name(study),
                "study.html",
                study=study,
                question_from=held,
                sweeps=[one for one in shown if one.is_sweep],
                comparison=_Comparison.of([one for one in shown if not one.is_sweep]),
                outdated=[one for one in held if status[one.place] == SUPERSEDED],
            )
        write("claims.html", "claims.html", claims=claims)
    with new_file(results / "claims.csv") as draft:
        rows = [{**claim, "run": run.name} for judged in claims.values() for claim, run in judged]
        write_table(draft, rows)
    with new_file(results / "report.html") as draft:
        entries = [one for one in in_order if _stands_alone(one, sweeps_of[one.place])]
        index = environment.get_template("index.html").render(
            root="",
            topics=topics_of(in_order),
            leaderboard=leaderboard_among(in_order),
            has_claims=bool(claims),
            parts_of_index=_parts_of_index(entries),
            studies=studies,
            command=command,
            missing=missing,
            unreadable=unreadable,
        )
        draft.write_text(index, encoding="utf-8")
    if page_dir and not missing:
        write_markdown(Path(page_dir), [by_place[folder] for folder in folders], by_place, command)


def _dashboard(results: Path) -> str | None:
    """The command that serves the dashboard, or None if a server does."""
    receipt = read_index(results / TRACKING)
    if receipt.get("store", "").startswith(("http", "databricks")):
        return None
    return dashboard_command(results, receipt["store"] if receipt.get("is_shared") else None)


def _parts_of_index(entries: list[Stored]) -> dict[str, dict[str, list[Stored]]]:
    paper: list[Stored] = []
    ours: list[Stored] = []
    yours: list[Stored] = []
    for one in entries:
        if is_changed(one) or not is_bundled(one.study):
            yours.append(one)
        elif one.study in PAPER_STUDIES:
            paper.append(one)
        else:
            ours.append(one)
    parts = {"The paper's studies": paper, "Studies beyond the paper": ours, "Your runs": yours}
    return {title: by_study(held) for title, held in parts.items() if held}


def _stands_alone(one: Stored, sweeps: list[Stored]) -> bool:
    """A sweep stands for its runs, unless a run was first asked for by itself."""
    if not sweeps:
        return True
    command = one.record.get("command")
    if not command or {"-m", "--multirun"} & set(command.split()):
        return False
    return all(command != sweep.record.get("command") for sweep in sweeps)


def _page_name(thing: Stored | str) -> str:
    """The file of a run's, a sweep's or a study's page."""
    if isinstance(thing, Stored):
        return f"{'sweep' if thing.is_sweep else 'run'}-{thing.folder.name}.html"
    slug = re.sub(r"\W+", "_", thing, flags=re.ASCII)
    if slug != thing:
        slug += f"-{digest(thing)}"
    return f"study-{slug}.html"
