"""The command line's flags and help."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__

WORKFLOW_COMMANDS = {
    "run": "run the experiments, with Hydra overrides",
    "ui": "open MLflow's dashboard on the experiments' results",
}

_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc transform fit/model.npz new_a.csv new_b.csv new_c.csv --out placed/
  jofc run suite=paper
  jofc run -m study=comparison method.w=1,10
  jofc ui

Each command has its own --help."""

_EMBED_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc embed judges.RData --method indscal --out fit/
  jofc embed data.mat:TE data.mat:TF --dim 10 --w auto --out fit/
  jofc embed genes.tsv traits.xlsx --metric braycurtis,euclidean --normalize --out fit/
  jofc embed large_a.npy large_b.npy --landmarks 1000 --out fit/

It writes embedding.csv, objects.csv, summary.json, model.npz and report.html."""

_TRANSFORM_EXAMPLES = """examples:
  jofc transform fit/model.npz new_a.csv new_b.csv --out placed/
  jofc transform fit/model.npz new_a.csv - --out placed/

It writes embedding.csv, objects.csv and summary.json."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a flag is added.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"jofc: error: {message}; see {self.prog} --help\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="jofc",
        description="Embed several dissimilarity matrices on the same objects in one space.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"jofc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    about = "embed your own files, and report which objects and views disagree"
    _add_embed(commands.add_parser("embed", help=about, description=about, epilog=_EMBED_EXAMPLES))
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
        help="delimited text, PHYLIP, .npy, .npz, .mat, .RData, .rds or .xlsx; "
        "FILE:NAME chooses one view of a file",
    )
    _add_common(parser)
    add = parser.add_argument_group("the fit").add_argument
    add("--dim", type=_count, default=2, metavar="D", help="dimensions (default: 2)")
    add(
        "--w",
        type=_weight,
        help="how strongly an object's points attract each other: a number, or auto (default: 10)",
    )
    add("--normalize", action="store_true", help="bring the views to a common scale")
    add(
        "--method",
        choices=["jofc", "indscal", "idioscal", "identity"],
        default="jofc",
        help="JOFC (default), or one group space that each view stretches along the axes "
        "(indscal), in any direction (idioscal) or not at all (identity)",
    )
    add("--landmarks", type=_count, metavar="N", help="fit N objects and place the rest")
    add("--starts", type=_count, default=1, metavar="N", help="keep the best of N starts")
    add("--max-iter", type=_count, default=1000, metavar="N", help="most updates (default: 1000)")
    add("--tol", type=float, help="stop at this relative fall in stress (default: 1e-4)")
    add("--dtype", choices=["float64", "float32"], default="float64", help="float32 halves memory")
    add("--seed", type=int, default=0, help="for starts, landmarks and --w auto (default: 0)")

    about = "--metric and --convert take one value, or one per view with commas between."
    add = parser.add_argument_group("what the files hold", about).add_argument
    add(
        "--metric",
        type=_per_view,
        default="precomputed",
        help="for tables of features, a SciPy metric such as euclidean (default: precomputed)",
    )
    add(
        "--convert",
        type=_per_view,
        default="none",
        metavar="KIND",
        help="similarity, correlation or adjacency, for matrices of those (default: none)",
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
    add("--threads", type=_count, metavar="N", help="default: all permitted cores")
    add("--quiet", action="store_true", help="print warnings and errors only")


def _add_text(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("when a file is ambiguous").add_argument
    add(
        "--labels",
        type=_per_view,
        default="auto",
        metavar="WHERE",
        help="which are labelled: both, rows, columns or none; one value, or one per view",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1252")


def _per_view(text: str) -> list[str]:
    return [value.strip() for value in text.split(",")]


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _weight(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None
