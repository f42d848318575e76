"""Carry a request through Snakemake's `--config`."""

import base64
import json
import shlex
from dataclasses import asdict, replace
from typing import Any

from ..settings import as_text, flatten
from .config import Request


def to_snakemake(request: Request) -> str:
    """Encoded, since Snakemake would read the values as YAML and a cluster's shell as words."""
    return f"request=json-{base64.b32encode(json.dumps(asdict(request)).encode()).decode()}"


def from_snakemake(config: dict[str, Any]) -> Request:
    """Snakemake's config holds values, nested as in ours, and `overrides="a=1 b.c=2,3"`."""
    rest, request = dict(config), Request(multirun=True)
    if encoded := rest.pop("request", None):
        request = Request(**json.loads(base64.b32decode(encoded.removeprefix("json-"))))
    listed, config_dir = rest.pop("overrides", None) or [], rest.pop("config_dir", None)
    overrides = [f"{key}={as_text(value)}" for key, value in flatten(rest)]
    overrides += shlex.split(listed) if isinstance(listed, str) else listed
    return replace(
        request,
        overrides=[*overrides, *request.overrides],
        multirun=request.multirun or bool(listed),
        config_dir=request.config_dir or config_dir,
    )
