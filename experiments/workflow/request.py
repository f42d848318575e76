"""What a command line asks for, and the studies that it can name."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..files import without_password
from ..settings import as_text, flatten
from ..tracking.logged_config import LoggedRun
from .composing import CONF
from .plan import RULE_NAMES

_TAKES_A_NAME = re.compile(r"-d|--directory|--(workflow-)?profile|--report")
"""Snakemake's options whose value may be the name of a study by chance."""


@dataclass(frozen=True)
class Request:
    """What was asked for on the command line."""

    overrides: list[str] = field(default_factory=list)
    multirun: bool = False
    config_dir: str | None = None
    studies: Sequence[str] = ()
    """Studies that were named as targets. They take the place of the whole suite."""
    from_run: str | None = None
    logged: Sequence[LoggedRun] = ()
    """What `from_run` names. It takes the place of the suite."""

    @property
    def command(self) -> str:
        """As it could be typed again, but without any password."""
        words = ["jofc", "run", *self.studies, *(["-m"] if self.multirun else [])]
        for flag, value in (("--config-dir", self.config_dir), ("--from-run", self.from_run)):
            words += [flag, value] if value else []
        return shlex.join([*words, *map(without_password, self.overrides)])

    def with_snakemakes(self, config: dict[str, Any]) -> "Request":
        """Snakemake's config holds values, nested as in ours, and `overrides="a=1 b.c=2,3"`."""
        values = dict(config)
        listed, config_dir = values.pop("overrides", None) or [], values.pop("config_dir", None)
        overrides = [f"{key}={as_text(value)}" for key, value in flatten(values)]
        overrides += shlex.split(listed) if isinstance(listed, str) else listed
        return replace(
            self,
            overrides=[*overrides, *self.overrides],
            multirun=self.multirun or bool(listed),
            config_dir=self.config_dir or config_dir,
        )


def study_questions(config_dir: str | None) -> dict[str, str]:
    """The studies that can be targets, each with the line `# Asks: ...` of its YAML file."""
    questions = {}
    for folder in [CONF, Path(config_dir)] if config_dir else [CONF]:
        for path in sorted(folder.glob("study/*.yaml")):
            if path.stem.isidentifier() and path.stem not in RULE_NAMES:
                asks = re.search(r"^# Asks: (.+)", path.read_text("utf-8", "replace"), re.MULTILINE)
                questions[path.stem] = asks[1] if asks else f"The study {path.stem}."
    return questions


def studies_among(words: list[str], config_dir: str | None) -> list[str]:
    """The studies that a command line names as targets."""
    known = study_questions(config_dir)
    pairs = zip(["", *words], words, strict=False)
    return [word for before, word in pairs if word in known and not _TAKES_A_NAME.fullmatch(before)]
