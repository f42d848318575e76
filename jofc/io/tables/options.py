"""What the user said about how to read each view."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ...views import PRECOMPUTED
from ...views.arguments import per_view
from ...views.checks import check_choice
from ...views.metrics import FOR_COMPOSITIONS, GOWER, scipy_name

LABEL_PLACES = ("auto", "both", "rows", "columns", "none")
SORTING = "sorting"
CONVERSIONS = ("none", "similarity", "correlation", "adjacency", "paths", "clip", SORTING)

Names: TypeAlias = str | float | None
"""Headings, numbers of columns or codes for one view, with + between several."""

_DEFAULTS = {
    "metric": PRECOMPUTED,
    "convert": "none",
    "labels": "auto",
    "value_column": "auto",
    "label_columns": "auto",
    "skip_columns": "none",
    "skip_rows": "none",
    "keep": "none",
    "missing": "none",
    "blanks": "missing",
    "similarity_max": "auto",
    "transpose": "no",
    "ignore_diagonal": "no",
}
"""The options that may differ between views, with each default as the command line spells it."""
_SWITCHES = ("transpose", "ignore_diagonal")
_FOR_ABUNDANCES = (*FOR_COMPOSITIONS, "braycurtis", "jaccard", "dice", "jensenshannon")
_JOINING_PLUS = re.compile(r"(?<!\d[eE])(?<=.)\+(?=.)")
"""A plus between two names, and not the one of 1e+30 or of CD4+."""


@dataclass(frozen=True)
class ReadOptions:
    """How to read one view. `read_views` describes the fields that share its keywords' names."""

    shape: Literal["square", "new", "any"] = "any"
    """What is expected: pairs of the same objects, new objects by fitted ones, or any table."""
    metric: str = PRECOMPUTED
    convert: str = "none"
    similarity_max: float | None = None
    symmetrize: bool = False
    ignore_diagonal: bool = False
    missing: tuple[str, ...] = ()
    blanks: str = "missing"
    labels: str = "auto"
    label_columns: tuple[str, ...] = ()
    skip_columns: tuple[str, ...] = ()
    skip_rows: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    value_column: str = "auto"
    transpose: bool = False
    decimal: str | None = None
    encoding: str | None = None
    position: int = 0
    """Which of the views this is."""
    of_all_views: Mapping[str, list[str]] = field(default_factory=dict)
    """For each option that may differ between views, its value for every view."""
    advised: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each flag that `flag` has spelt for this view, with the option and the value that it sets."""

    def __post_init__(self) -> None:
        check_choice("convert", self.convert, CONVERSIONS)
        check_choice("labels", self.labels, LABEL_PLACES)
        check_choice("blanks", self.blanks, ("missing", "zero"))
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))

    @property
    def is_matrix(self) -> bool:
        """Whether the rows and the columns are both objects."""
        return self.shape != "any"

    @property
    def has_categories(self) -> bool:
        """Whether a column of text holds data, as it does for the Gower metric and in a sorting."""
        return scipy_name(self.metric) == GOWER or self.convert == SORTING

    @property
    def has_numeric_features(self) -> bool:
        return self.metric != PRECOMPUTED and not self.has_categories

    @property
    def has_abundances(self) -> bool:
        """Whether the metric takes all features for amounts of one kind, such as counts of taxa."""
        return scipy_name(self.metric) in _FOR_ABUNDANCES

    @property
    def ignores_text(self) -> bool:
        """Whether a column of text can only be an annotation, and no category to compare."""
        return self.has_numeric_features and (self.transpose or self.has_abundances)

    @property
    def n_views(self) -> int:
        return len(self.of_all_views.get("metric", [self.metric]))

    def flag(self, option: str, value: str) -> str:
        """The flag that a message should recommend. It changes this view and no other.

        A plain `--convert similarity` would also invert the distances in the other files.
        """
        values = list(self.of_all_views.get(option, [value]))
        values[self.position] = value
        text = spelt_flag(option, values)
        self.advised[text] = (option, value)
        return text

    def as_sorting(self) -> str:
        """The advice for a table that may hold the piles of a sorting."""
        convert = self.flag("convert", SORTING)
        return (
            f"if each column holds the piles into which one person sorted the rows, use {convert}"
        )

    def flag_adding(self, option: str, names: Sequence[str]) -> str:
        """The flag that names these rows, columns or codes beside those that it names already."""
        # A comma or a plus would split a name, and a star stands for either.
        added = [_JOINING_PLUS.sub("*", name).replace(",", "*") for name in names]
        return self.flag(option, "+".join(dict.fromkeys([*getattr(self, option), *added])))


def spelt_flag(option: str, values: list[str]) -> str:
    """A flag that gives each view its value."""
    name = f"--{option.replace('_', '-')}"
    if len(set(values)) == 1:
        values = values[:1]
    if option in _SWITCHES and values == ["yes"]:
        return name
    return f"{name} {shlex.quote(','.join(values))}"


def options_per_view(
    n_views: int,
    *,
    symmetrize: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    **varying: Any,
) -> list[ReadOptions]:
    """From the keywords of `read_views`, each of which is given once or once for each view."""
    if unknown := varying.keys() - _DEFAULTS.keys():
        raise TypeError(f"there is no reading option {min(unknown)!r}")
    if not isinstance(symmetrize, bool):
        raise ValueError(f"symmetrize must be True or False, not {symmetrize!r}")
    spelt = {name: _spelt(name, varying.get(name), n_views) for name in _DEFAULTS}
    return [
        ReadOptions(
            metric=spelt["metric"][view],
            convert=spelt["convert"][view],
            similarity_max=_maximum(spelt["similarity_max"][view]),
            symmetrize=symmetrize,
            ignore_diagonal=spelt["ignore_diagonal"][view] == "yes",
            missing=_names(spelt["missing"][view]),
            blanks=spelt["blanks"][view],
            labels=spelt["labels"][view],
            label_columns=_names(spelt["label_columns"][view]),
            skip_columns=_names(spelt["skip_columns"][view]),
            skip_rows=_names(spelt["skip_rows"][view]),
            keep=_names(spelt["keep"][view]),
            value_column=spelt["value_column"][view],
            transpose=spelt["transpose"][view] == "yes",
            decimal=decimal,
            encoding=encoding,
            position=view,
            of_all_views=spelt,
        )
        for view in range(n_views)
    ]


def _spelt(option: str, given: Any, n_views: int) -> list[str]:
    """An option's value for each view, as the command line spells it."""
    if given is None:
        return [_DEFAULTS[option]] * n_views
    if option in ("metric", "convert", "labels", "blanks"):
        return per_view(given, n_views, option)
    values = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if option in _SWITCHES:
        if not all(isinstance(value, bool) for value in values):
            raise ValueError(f"{option} must be True or False, or one per view; got {given!r}")
        return per_view(["yes" if value else "no" for value in values], n_views, option)
    if option != "value_column" and len(values) not in (1, n_views):
        raise ValueError(
            f"{option} (--{option.replace('_', '-')}) has {len(values)} values for {n_views} "
            "views; give one value, or one for each view, and join several of one view with +"
        )
    words = [_DEFAULTS[option] if value is None else _joined(value) for value in values]
    return per_view(words, n_views, option)


def _joined(value: Names | Sequence[Names]) -> str:
    return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _maximum(text: str) -> float | None:
    if text == "auto":
        return None
    try:
        maximum = float(text)
    except ValueError:
        maximum = math.nan
    if not math.isfinite(maximum):
        raise ValueError(f"similarity_max (--similarity-max) must be a number, not {text!r}")
    return maximum


def _names(text: str) -> tuple[str, ...]:
    if text in ("auto", "none", ""):
        return ()
    return tuple(name.strip() for name in _JOINING_PLUS.split(text))
