"""Write the report: an index of all that a results folder holds, and a page for each thing."""

import re
from collections import Counter, defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from jofc.io import write_table

from ..claims import RULE
from ..estimates import heading
from ..files import digest, new_file, new_folder
from .page import write_page
from .stored import Stored, differing, finished

_MOST_ROWS, _MOST_ENTRIES = 100, 6


def build(
    results: Path, *, command: str, folders: list[str], missing: list[str], page_dir: str | None
) -> None:
    """`folders` are this command's points and sweeps. Only they go to `page_dir`, as Markdown."""
    stored, unreadable = [], []
    for folder in finished(results):
        try:
            stored.append(Stored.read(folder))
        except (OSError, ValueError, LookupError) as error:
            unreadable.append(f"{folder.parent.name}/{folder.name} ({error})")
    stored.sort(key=lambda one: one.record["ended"], reverse=True)
    by_place = {one.place: one for one in stored}
    studies: dict[str, list[Stored]] = defaultdict(list)
    sweeps_of: dict[str, list[Stored]] = defaultdict(list)
    for one in stored:
        studies[one.study].append(one)
        for point in one.record.get("points", ()):
            sweeps_of[point["folder"]].append(one)
    entries = {
        study: [one for one in held if _stands_alone(one, sweeps_of[one.place])]
        for study, held in studies.items()
    }
    judged = [one for one in stored if one.summary["claims"]]
    templates = _templates()

    with new_folder(results / "report", results) as pages:

        def write(name: str, template: str, **context: Any) -> None:
            page = templates.get_template(template).render(root="../", **context)
            (pages / name).write_text(page, encoding="utf-8")

        for one in stored:
            points = [by_place.get(point["folder"]) for point in one.record.get("points", ())]
            runs = _comparison([point for point in points if point])
            newer = sum(
                not point or point.record["ended"] > one.record["ended"] for point in points
            )
            context = {"runs": runs, "changed": newer, "sweeps": sweeps_of[one.place]}
            write(_page(one), "result.html", one=one, **context)
        for study, held in studies.items():
            sweeps = [one for one in held if one.is_sweep]
            runs = _comparison([one for one in held if not one.is_sweep])
            write(_page(study), "study.html", study=study, sweeps=sweeps, runs=runs)
        write("claims.html", "claims.html", judged=judged)
    with new_file(results / "claims.csv") as draft:
        rows = [{**claim, "run": one.name} for one in judged for claim in one.summary["claims"]]
        write_table(draft, rows)
    with new_file(results / "report.html") as draft:
        context = {"studies": studies, "entries": entries, "judged": judged, "command": command}
        index = templates.get_template("index.html")
        page = index.render(root="", missing=missing, unreadable=unreadable, **context)
        draft.write_text(page, encoding="utf-8")
    if page_dir and not missing:
        sections = [by_place[folder] for folder in folders]
        write_page(Path(page_dir), sections, by_place, command, templates.get_template("page.md"))


def _stands_alone(one: Stored, sweeps: list[Stored]) -> bool:
    """A sweep stands for its points, unless a point was first asked for by itself."""
    command = one.record.get("command")
    swept = not command or {"-m", "--multirun"} & set(command.split())
    return not sweeps or not (swept or command in [s.record.get("command") for s in sweeps])


def _comparison(points: list[Stored]) -> dict[str, Any]:
    """The parameters in which some points differ, and their main metrics."""
    metrics = list(dict.fromkeys(name for one in points for name in one.headline()))
    return {"points": points, "differing": differing(points), "metrics": metrics}


def _page(thing: Stored | str) -> str:
    """The file of a point's, a sweep's or a study's page."""
    if isinstance(thing, Stored):
        return f"{'sweep' if thing.is_sweep else 'run'}-{thing.folder.name}.html"
    slug = re.sub(r"\W+", "_", thing, flags=re.ASCII)
    return f"study-{slug}{f'-{digest(thing)}' * (slug != thing)}.html"


def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {"rule": RULE, "most_rows": _MOST_ROWS, "most_entries": _MOST_ENTRIES}
    environment.filters |= {
        "page": lambda thing: f"report/{quote(_page(thing))}",
        "heading": heading,
        "when": lambda seconds: f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}",
        "tally": lambda claims: " ".join(
            f"{verdict.capitalize()}: {count}."
            for verdict, count in Counter(claim["verdict"] for claim in claims).most_common()
        ),
        "text": lambda text: re.sub(r"([\\`*|<\[])", r"\\\1", " ".join(text.split())),
    }
    return environment
