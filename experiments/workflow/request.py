"""Carry a request through Snakemake's `--config`."""

import base64
import json
import shlex
from dataclasses import asdict
from typing import Any

from ..settings import as_text, flatten
from .config import Request


def to_snakemake(request: Request) -> str:
    """Encoded, since Snakemake would read the values as YAML and a cluster's shell as words."""
    return f"request=json-{base64.b32encode(json.dumps(asdict(request)).encode()).decode()}"


def from_snakemake(config: dict[str, Any]) -> Request:
    """Bare `snakemake` takes `--config suite=paper`, or several in `overrides="a=1 b.c=2,3"`."""
    rest = dict(config)
    if "request" in rest:
        return Request(**json.loads(base64.b32decode(rest["request"].removeprefix("json-"))))
    listed, config_dir = rest.pop("overrides", []), rest.pop("config_dir", None)
    overrides = [f"{key}={as_text(value)}" for key, value in flatten(rest)]
    overrides += shlex.split(listed) if isinstance(listed, str) else listed
    return Request(overrides, multirun=True, config_dir=config_dir)
