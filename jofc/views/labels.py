"""Find labels in a list, as they are or as R rewrites them, and quote them in a message."""

import re
from collections import Counter
from collections.abc import Sequence

_R_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN"
    r"|NA(_(integer|real|character|complex)_)?"
)


def positions(headers: list[str], labels: list[str]) -> list[int]:
    """Where each header is among `labels`, as it is or as R rewrites it; -1 if it is not."""
    index = {label: i for i, label in enumerate(labels)}
    if not index.keys() >= set(headers):
        taken = {index[header] for header in headers if header in index}
        index = {name: i for i, name in enumerate(_r_names(labels)) if i not in taken} | index
    return [index.get(header, -1) for header in headers]


def few(labels: Sequence[str], limit: int = 5) -> str:
    """The first labels, quoted, for a one-line message."""
    shown = ", ".join(repr(label[:60]) for label in labels[:limit])
    return shown if len(labels) <= limit else f"{shown} and {len(labels) - limit:,} more"


def require_distinct(labels: list[str], origin: str, axis: str) -> None:
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"{origin}: duplicate {axis} label {few(repeated)}; make each one unique")


def only_count(labels: list[str]) -> bool:
    """Whether these are what pandas, R or MATLAB call an axis that was given no labels."""
    return any(
        labels == [f"{prefix}{i}" for i, _ in enumerate(labels, first)]
        for prefix, first in (("", 0), ("", 1), ("V", 1), ("Var", 1))
    )


def _r_names(labels: list[str]) -> list[str]:
    """What R's `make.names(labels, unique=TRUE)` returns, and so what `read.csv` calls columns."""
    names = []
    for label in labels:
        name = label if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{label}"
        name = re.sub(r"[^\w.]", ".", name)
        names.append(f"{name}." if _R_RESERVED.fullmatch(name) else name)
    seen: Counter[str] = Counter()
    for i in sorted(range(len(labels)), key=lambda i: names[i] != labels[i]):
        name = names[i]
        names[i] = f"{name}.{seen[name]}" if seen[name] else name
        seen[name] += 1
    return names
