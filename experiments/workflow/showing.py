"""Hydra's ways to look at a config: `--help`, `--cfg` and `--info`."""

import io
import sys
import textwrap
from contextlib import redirect_stdout
from pathlib import Path

import hydra
from omegaconf import OmegaConf

from ..files import without_password
from .composing import CONF, search_path
from .config import Request, resolve_with_notes


def groups(config_dir: str | None) -> str:
    options: dict[str, set[str]] = {}
    for folder in [CONF, *([Path(config_dir)] if config_dir else [])]:
        for path in folder.glob("*/*.yaml"):
            options.setdefault(path.parent.name, set()).add(path.stem)
    lines = ["config groups (group=option):"]
    for group, names in sorted(options.items()):
        title = f"  {'' if (CONF / group).is_dir() else '+'}{group}: "
        indent = " " * len(title)
        lines += textwrap.wrap(title + ", ".join(sorted(names)), 95, subsequent_indent=indent)
    return "\n".join([*lines, "", "To see a study's keys: jofc run study=NAME --cfg job"])


def show(
    request: Request, cfg: str | None, info: str | None, package: str | None, *, resolve: bool
) -> None:
    """`job` is each point's config as it would run. The rest is Hydra's view of the first."""
    points, shared, notes = resolve_with_notes(request, interpolate=resolve)
    for note in notes:
        print(f"Note: {note}.", file=sys.stderr)
    if cfg == "job" and not info:
        documents = []
        for point in points:
            config = OmegaConf.create({**point.config, **shared})
            if package and package.partition(".")[0] not in config:
                raise ValueError(f"the config has no key {package}")
            part = OmegaConf.select(config, package) if package else config
            text = OmegaConf.to_yaml(part) if OmegaConf.is_config(part) else f"{part}\n"
            documents.append(f"# {point.name}\n{text}")
        print(without_password("---\n".join(documents)), end="")
        return
    flags = ["--info", info] if info else ["--cfg", str(cfg), *["--resolve"] * resolve]
    flags += ["--package", package] if package else []
    if len(points) > 1:
        print(f"# The first of {len(points)} points: {points[0].name}")
    sys.argv = ["jofc run", *search_path(request.config_dir), *points[0].picks, *flags]
    with redirect_stdout(io.StringIO()) as shown:
        hydra.main(str(CONF), "config", version_base="1.3")(lambda _: None)()
    print(without_password(shown.getvalue()), end="")
