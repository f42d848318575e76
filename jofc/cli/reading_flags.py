"""The flags that say how to read the files. Each is a keyword of `read_views`."""

import argparse
import textwrap
from typing import Any

from .flag_values import amount, per_view, yes_or_no

_KEYWORDS = (
    *("metric", "convert", "symmetrize", "ignore_diagonal", "path_cutoff", "path_fill"),
    *("missing", "labels", "label_columns", "skip_columns", "value_column", "transpose"),
    *("skip_rows", "keep", "blanks", "similarity_max", "decimal", "encoding"),
)
_HELP_WIDTH = 76


def paragraph(text: str) -> str:
    """Help is printed as it is written, for the sake of its examples, so prose is wrapped here."""
    return textwrap.fill(text, _HELP_WIDTH, break_on_hyphens=False)


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """The command's flags that concern its files, as the readers' keywords."""
    return {name: getattr(options, name) for name in _KEYWORDS if name in options}


def add_content_flags(parser: argparse.ArgumentParser) -> None:
    about = (
        "Numbers are read as dissimilarities, in which larger means less alike, unless you say "
        "otherwise. The first four flags take one value for all views, or one for each view with "
        "commas between them, as in --metric precomputed,euclidean."
    )
    add = parser.add_argument_group("what the files hold", paragraph(about)).add_argument
    add(
        "--metric",
        type=per_view,
        default="precomputed",
        metavar="NAME",
        help="How to compare the rows of a table of features: hellinger or aitchison for counts, "
        "gower for a mix of numbers and categories, or any of SciPy's metrics, such as euclidean "
        "or braycurtis. The default, precomputed, is for a matrix or a list of pairs.",
    )
    add(
        "--convert",
        type=per_view,
        default="none",
        metavar="KIND",
        help="What a matrix holds, if not dissimilarities: similarity, correlation, adjacency (a "
        "graph with 1 for an edge) or paths (a graph with the lengths of its edges). With clip, "
        "negative dissimilarities become 0. With sorting, a table that has the pile of each "
        "object in a column for each assessor gives a view for each assessor (default: none).",
    )
    add(
        "--similarity-max",
        type=per_view,
        metavar="VALUE",
        help="The similarity of an object with itself, such as 100, if the file does not give it "
        "(default: auto).",
    )
    add(
        "--ignore-diagonal",
        nargs="?",
        type=yes_or_no,
        default=False,
        metavar="yes,no",
        help="Ignore the diagonal of a matrix, if it holds something else, such as the diversity "
        "within each group.",
    )
    add("--symmetrize", action="store_true", help="Average the two directions of each pair.")
    add(
        "--path-cutoff",
        type=amount,
        metavar="LENGTH",
        help="In a graph, a longer path than this counts as absent.",
    )
    add(
        "--path-fill",
        type=amount,
        metavar="LENGTH",
        help="The length to give an absent path. By default, its pair is missing.",
    )
    add_layout_flags(parser)


def add_layout_flags(parser: argparse.ArgumentParser) -> None:
    about = (
        "You seldom need these flags, and a message says when. All but the last two take one value "
        "for all views, or one for each view with commas between them. Name a column by its "
        "heading, or by its number counted from 1. Join several names or codes of one view "
        "with +, as in FID+IID. Where rows or columns are skipped or kept, * stands for any text."
    )
    add = parser.add_argument_group("how the files are laid out", paragraph(about)).add_argument
    add(
        "--missing",
        type=per_view,
        metavar="CODE",
        help="A number or a word that stands for a missing value, such as -999 (default: none).",
    )
    add(
        "--blanks",
        type=per_view,
        default="missing",
        metavar="MEANING",
        help="What an empty cell or an unlisted pair stands for: missing (the default) or zero.",
    )
    add(
        "--labels",
        type=per_view,
        default="auto",
        metavar="WHERE",
        help="Which are labelled: rows (each starts with its label), columns (there is a header), "
        "both or none (default: auto).",
    )
    add(
        "--label-columns",
        type=per_view,
        metavar="COLUMN",
        help="The column that labels the rows or, in a list of pairs, the two columns that name "
        "a pair (default: auto).",
    )
    add(
        "--skip-columns",
        type=per_view,
        metavar="COLUMN",
        help="Columns that hold no data, and are left out (default: none).",
    )
    add(
        "--skip-rows",
        type=per_view,
        metavar="LABEL",
        help="Rows that hold no data, and are left out (default: none).",
    )
    add(
        "--keep",
        type=per_view,
        metavar="LABEL",
        help="Rows or columns of numbers that are measurements, although they look like totals or "
        "annotations (default: none).",
    )
    add(
        "--value-column",
        type=per_view,
        default="auto",
        metavar="COLUMN",
        help="In a list of pairs, the column that holds the values (default: auto).",
    )
    add(
        "--transpose",
        nargs="?",
        type=yes_or_no,
        default=False,
        metavar="yes,no",
        help="A table of features or of piles has a column for each object, instead of a row.",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="The decimal mark: . or ,")
    add(
        "--encoding",
        metavar="NAME",
        help="The encoding of text files that are not Unicode, such as cp1251.",
    )
