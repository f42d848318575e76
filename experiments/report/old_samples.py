"""Two releases kept only means. The folders behind them have each replicate's values."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from ..estimates import Estimate, means, sample_of
from .stored import Stored


def recover_samples(one: Stored) -> dict[tuple[str, str], tuple[float, ...]]:
    """By variant and metric. Values count only if they give the stored mean and standard error."""
    groups = defaultdict(list)
    for role, place in _folders(one.record["arguments"], ()):
        groups[role].append(one.folder.parents[1] / place)
    candidates = []
    for folders in groups.values():
        with suppress(OSError, KeyError):  # They may have been deleted, or hold different things.
            candidates.append(means(folders))
    found: dict[tuple[str, str], tuple[float, ...]] = {}
    for variant in one.summary["metrics"]:
        stored = one.estimates(variant)
        matches = [
            {name: own[name] for name in own.keys() & stored if _agree(own[name], stored[name])}
            for own in candidates
        ]
        # Another method may agree in one metric by chance, so the fullest match has the last word.
        for match in sorted(matches, key=len):
            found |= {(variant, name): sample_of(estimate) for name, estimate in match.items()}
    return found


def _folders(node: Any, role: tuple[Hashable, ...]) -> Iterator[tuple[Hashable, str]]:
    """Each folder among a task's arguments, with a role that it shares with its replicates.

    A list is either one of replicates, or a row such as [method, setting, fit, scores].
    """
    if isinstance(node, dict) and "__folder__" in node:
        yield role, node["__folder__"]
    elif isinstance(node, dict):
        for key, item in node.items():
            yield from _folders(item, (*role, key))
    elif isinstance(node, list):
        labels = tuple(item for item in node if not isinstance(item, dict | list))
        for place, item in enumerate(node):
            yield from _folders(item, (*role, labels, place) if labels else role)


def _agree(one: Estimate, other: Estimate) -> bool:
    pairs = zip(one, other, strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-15) for a, b in pairs)
