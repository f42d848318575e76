"""Write the report: an index of a results folder, and a page for each run, sweep and study."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jofc.io import write_table

from ..files import digest, new_file, new_folder
from .contents import PAPER_STUDIES, by_study, is_bundled, templates
from .findings import claims_of, is_changed, topics_of
from .markdown import write_markdown
from .stored import Stored, differing, made_by_older_code, newest_of, read_all

_MOST_ENTRIES = 6  # Of one study on the index. The study's page lists them all.


@dataclass(frozen=True)
class _Comparison:
    """Runs side by side: the parameters in which they differ, and their main metrics."""

    runs: list[Stored]
    parameters: list[str]
    metrics: list[str]

    @classmethod
    def of(cls, runs: list[Stored]) -> "_Comparison":
        metrics = list(dict.fromkeys(name for run in runs for name in run.headline()))
        return cls(runs, differing(runs), metrics)


def build(
    results: Path, *, command: str, folders: list[str], missing: list[str], page_dir: str | None
) -> None:
    """`folders` are this command's runs and sweeps. Only they go to `page_dir`, as Markdown."""
    stored, unreadable = read_all(results)
    by_place = {one.place: one for one in stored}
    current = newest_of(stored)
    newest_by_config = {one.config_key: one for one in current}
    sweeps_of: dict[str, list[Stored]] = defaultdict(list)
    for sweep in current:
        for point in sweep.record.get("points", ()):
            sweeps_of[point["folder"]].append(sweep)
    studies = by_study(current)
    in_order = [one for held in studies.values() for one in held]
    older_code = made_by_older_code(stored)
    # Results of older code are listed with a mark, but a verdict on the paper prefers the others.
    in_order.sort(key=lambda one: one.place in older_code)
    claims = claims_of(in_order)

    environment = templates()
    environment.filters["page"] = lambda thing: f"report/{quote(_page_name(thing))}"
    environment.globals |= {"older_code": older_code, "most_entries": _MOST_ENTRIES}

    with new_folder(results / "report", results) as pages:

        def write(name: str, template: str, **context: Any) -> None:
            page = environment.get_template(template).render(root="../", **context)
            (pages / name).write_text(page, encoding="utf-8")

        for one in stored:
            places = [point["folder"] for point in one.record.get("points", ())]
            runs = [by_place[place] for place in places if place in by_place]
            write(
                _page_name(one),
                "result.html",
                one=one,
                newest=newest_by_config[one.config_key],
                comparison=_Comparison.of(runs),
                changed=len(places)
                - sum(run.record["ended"] <= one.record["ended"] for run in runs),
                sweeps=sweeps_of[one.place],
            )
        for study, held in by_study(stored).items():
            shown = studies.get(study, [])
            write(
                _page_name(study),
                "study.html",
                study=study,
                question_from=held,
                sweeps=[one for one in shown if one.is_sweep],
                comparison=_Comparison.of([one for one in shown if not one.is_sweep]),
                outdated=[one for one in held if newest_by_config[one.config_key] is not one],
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
