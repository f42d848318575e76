"""What the HTML report and the Markdown pages share: the studies' order, and the templates."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import jinja2

from ..claims import RULE
from ..estimates import heading
from ..files import ROOT
from ..names import THREE_NAMES, display_name
from .findings import tally
from .stored import Stored

PAPER_STUDIES = (
    "comparison",
    "early_stopping",
    "timing",
    "out_of_sample",
    "wikipedia",
    "digits",
    "calcium",
)
"""The studies that repeat the paper's experiments, in its order."""
_MOST_ROWS = 100  # The CSV file has the rest of a longer table.


def is_bundled(study: str) -> bool:
    return (ROOT / "conf" / "study" / f"{study}.yaml").is_file()


def by_study(stored: Iterable[Stored]) -> dict[str, list[Stored]]:
    """The paper's studies in its order, and then the others by name."""
    studies: dict[str, list[Stored]] = defaultdict(list)
    for one in stored:
        studies[one.study].append(one)
    others = sorted(studies.keys() - set(PAPER_STUDIES))
    return {study: studies[study] for study in (*PAPER_STUDIES, *others) if study in studies}


def leaderboard_among(stored: Iterable[Stored]) -> Stored | None:
    """The first, which an index shows beside the findings on the paper."""
    for one in stored:
        if not one.is_sweep and one.record["config"]["study"].get("module") == "leaderboard":
            return one
    return None


def question_of(results: list[Stored]) -> str:
    """What a study asks. A sweep asks something narrower, so a run's question is preferred."""
    return min(results, key=lambda one: one.is_sweep).question


def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {
        "rule": RULE,
        "three_names": THREE_NAMES,
        "paper_studies": PAPER_STUDIES,
        "most_rows": _MOST_ROWS,
    }
    environment.filters |= {
        "heading": heading,
        "display_name": display_name,
        "question": question_of,
        "tally": tally,
        "when": lambda seconds: f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}",
        "text": _as_markdown_text,
        "title_and_rest": _title_and_rest,
    }
    return environment


def _as_markdown_text(text: str) -> str:
    return re.sub(r"([\\`*|<\[])", r"\\\1", " ".join(text.split()))


def _title_and_rest(caption: str) -> tuple[str, str]:
    """A caption's first sentence stands above its table, and the others below it."""
    title, *rest = re.split(r"(?<=[.?])\s+(?=[A-Z0-9]|fJOFC)", caption, maxsplit=1)
    return title, "".join(rest)
