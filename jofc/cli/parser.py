"""The command line's flags and help."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .flag_values import (
    count,
    normalization,
    per_view,
    rate,
    weight,
    with_implied_values,
    yes_or_no,
)

WORKFLOW_COMMANDS = {
    "run": "run the experiments, with Hydra overrides",
    "ui": "open MLflow's dashboard on the experiments' results",
}

_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc match a.csv b.csv --known known.csv --out matched/
  jofc transform fit/model.npz new_a.csv new_b.csv new_c.csv --out placed/
  jofc run suite=paper
  jofc run -m study=comparison method.w=1,10
  jofc ui

Each command has its own --help."""

_EMBED_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc embed a.csv b.csv --metadata samples.csv --fdr 0.01 --out fit/
  jofc embed judges.RData --method indscal --out fit/
  jofc embed data.mat:TE data.mat:TF --dim 10 --w auto --out fit/
  jofc embed genes.tsv traits.xlsx --metric braycurtis,euclidean --normalize --out fit/
  jofc embed large_a.npy large_b.npy --landmarks 1000 --out fit/

It writes embedding.csv, objects.csv, summary.json, model.npz and report.html."""

_MATCH_EXAMPLES = """examples:
  jofc match left.csv right.csv --known known.csv --out matched/
  jofc match rna.tsv protein.tsv --metric correlation --out matched/

It writes pairs.csv, summary.json and report.html."""

_TRANSFORM_EXAMPLES = """examples:
  jofc transform fit/model.npz new_a.csv new_b.csv --out placed/
  jofc transform fit/model.npz new_a.csv - --out placed/

It writes embedding.csv, objects.csv and summary.json."""

_READING = (
    *("metric", "convert", "symmetrize", "path_cutoff", "path_fill"),
    *("labels", "transpose", "value_column", "decimal", "encoding"),
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a flag is added.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"jofc: error: {message}; see {self.prog} --help\n")


def parse(arguments: list[str]) -> argparse.Namespace:
    return _build_parser().parse_args(with_implied_values(arguments))


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """The flags that say how to read the files, as the readers' keywords."""
    return {name: getattr(options, name) for name in _READING if name in options}


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="jofc",
        description="Embed several dissimilarity matrices on the same objects in one space.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"jofc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    about = "embed your own files, and test which objects the views disagree about"
    _add_embed(commands.add_parser("embed", help=about, description=about, epilog=_EMBED_EXAMPLES))
    about = "find which object in one view is which in another, from some known pairs"
    _add_match(commands.add_parser("match", help=about, description=about, epilog=_MATCH_EXAMPLES))
    about = "place new objects in a fitted model"
    _add_transform(
        commands.add_parser("transform", help=about, description=about, epilog=_TRANSFORM_EXAMPLES)
    )
    for name, about in WORKFLOW_COMMANDS.items():
        commands.add_parser(name, help=about)
    return parser


def _add_embed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a matrix, a list of pairs or a table of features, as text, a workbook, or saved by "
        "R, MATLAB, NumPy and others; FILE:NAME chooses one view of a file",
    )
    _add_common(parser)
    _add_metadata(parser)
    add = parser.add_argument_group("the audit").add_mutually_exclusive_group().add_argument
    add("--fdr", type=rate, default=0.05, help="false discovery rate of the flags (default: 0.05)")
    add("--no-audit", action="store_const", const=None, dest="fdr", help="test no object")
    add = parser.add_argument_group("the fit").add_argument
    add("--dim", type=count, default=2, metavar="D", help="dimensions (default: 2)")
    add(
        "--w",
        type=weight,
        help="how strongly an object's points attract each other: a number, or auto (default: 10)",
    )
    add(
        "--normalize",
        nargs="?",
        type=normalization,
        default=False,
        metavar="rank",
        help="bring the views to one scale or, with rank, to one distribution",
    )
    add(
        "--ordinal",
        action="store_true",
        help="fit only the order of each view's dissimilarities, as non-metric MDS does",
    )
    add(
        "--method",
        choices=["jofc", "indscal", "idioscal", "identity"],
        default="jofc",
        help="JOFC (default), or one group space that each view stretches along the axes "
        "(indscal), in any direction (idioscal) or not at all (identity)",
    )
    add("--landmarks", type=count, metavar="N", help="fit N objects and place the rest")
    add("--starts", type=count, default=1, metavar="N", help="keep the best of N starts")
    add("--max-iter", type=count, default=1000, metavar="N", help="most updates (default: 1000)")
    add("--tol", type=float, help="stop at this relative fall in stress (default: 1e-4)")
    add("--dtype", choices=["float64", "float32"], default="float64", help="float32 halves memory")
    add("--seed", type=int, default=0, help="for all that is random (default: 0)")
    _add_content(parser)


def _add_match(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="two views of any sizes, read as by jofc embed")
    add(
        "--known",
        metavar="FILE",
        help="two columns: an object of the first view, and its partner in the second "
        "(default: the labels that both views have)",
    )
    _add_common(parser)
    _add_metadata(parser)
    add("--seed", type=int, default=0, help="for the pairs that are held out (default: 0)")
    _add_content(parser)


def _add_metadata(parser: argparse.ArgumentParser) -> None:
    about = "a table with a row per object, whose columns can colour the report's plot"
    parser.add_argument("--metadata", metavar="FILE", help=about)


def _add_content(parser: argparse.ArgumentParser) -> None:
    about = "--metric and --convert take one value, or one per view with commas between."
    add = parser.add_argument_group("what the files hold", about).add_argument
    add(
        "--metric",
        type=per_view,
        default="precomputed",
        help="for tables of features, a SciPy metric such as euclidean (default: precomputed)",
    )
    add(
        "--convert",
        type=per_view,
        default="none",
        metavar="KIND",
        help="similarity, correlation or adjacency, for matrices of those; paths, for a graph "
        "with lengths; clip, to make negative values 0 (default: none)",
    )
    add("--symmetrize", action="store_true", help="average each matrix with its transpose")
    add("--path-cutoff", type=float, metavar="L", help="in a graph, longer paths count as absent")
    add("--path-fill", type=float, metavar="L", help="length of an absent path (default: missing)")
    _add_text(parser)


def _add_transform(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model.npz")
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="one per view, in the model's order: a row per new object and a column per fitted "
        "object or feature; - for a view that was not observed",
    )
    _add_common(parser)
    _add_text(parser)


def _add_common(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FOLDER", help="where to write the results")
    add("--threads", type=count, metavar="N", help="default: all permitted cores")
    add("--quiet", action="store_true", help="print warnings and errors only")


def _add_text(parser: argparse.ArgumentParser) -> None:
    about = "The first three take one value, or one per view with commas between."
    add = parser.add_argument_group("when a file is ambiguous", about).add_argument
    add(
        "--labels",
        type=per_view,
        default="auto",
        metavar="WHERE",
        help="which are labelled: both, rows, columns or none",
    )
    add(
        "--transpose",
        nargs="?",
        type=yes_or_no,
        default=False,
        metavar="yes,no",
        help="a table of features has a column per object",
    )
    add(
        "--value-column",
        type=per_view,
        default="auto",
        metavar="NAME",
        help="in a list of pairs, the heading of the value, or its number from 1",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1251")
