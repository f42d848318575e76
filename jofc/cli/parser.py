"""The commands, their flags and their help. `reading_flags` has those that concern the files."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from . import flag_values
from .reading_flags import add_content_flags, add_layout_flags, paragraph, reading_options

__all__ = ["WORKFLOW_COMMANDS", "parse", "reading_options"]

WORKFLOW_COMMANDS = {
    "run": "run the paper's experiments, or your own",
    "ui": "open MLflow's dashboard on the results of the experiments",
}

_ABOUT = """\
Put objects that were measured in several ways into one map. Each way of measuring is called a
view: a matrix of dissimilarities between the objects, or a table of their features. The method is
JOFC, the joint optimization of fidelity (the map keeps each view's dissimilarities) and
commensurability (an object's points from the different views lie close together)."""

_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc match a.csv b.csv --known known.csv --out matched/
  jofc transform fit/model.npz new_a.csv new_b.csv new_c.csv --out placed/
  jofc run suite=paper
  jofc run -m study=comparison method.w=1,10
  jofc ui

Each command has its own --help."""

_ABOUT_EMBED = """\
Put several views of the same objects into one map, with a point for each object in each view.
Then audit the objects: test which of them the views disagree about, as they do when two samples
were swapped. The results are report.html, embedding.csv, mean_points.csv, objects.csv, views.csv,
summary.json and model.npz. If the audit proposes new labels, they are in relabelling.csv. Open the
report first."""

_EMBED_EXAMPLES = """examples:
  jofc embed a.csv b.csv c.csv --out fit/
  jofc embed a.csv b.csv --metadata samples.csv --fdr 0.01 --out fit/
  jofc embed counts.csv --metric braycurtis --ordinal --starts 20 --out fit/
  jofc embed judges.RData --method indscal --out fit/
  jofc embed assessor*.csv --bootstrap --out fit/
  jofc embed data.mat:TE data.mat:TF --dim 10 --w auto --out fit/
  jofc embed taxa.biom soil.xlsx --metric hellinger,gower --normalize --out fit/
  jofc embed large_a.npy large_b.npy --landmarks 1000 --out fit/"""

_ABOUT_MATCH = """\
Find which object in one view is which in another, given some pairs that you already know. The
results are pairs.csv, summary.json and report.html."""

_MATCH_EXAMPLES = """examples:
  jofc match left.csv right.csv --known known.csv --out matched/
  jofc match rna.tsv protein.tsv --metric correlation --out matched/"""

_ABOUT_TRANSFORM = """\
Place new objects in a map that jofc embed made, without moving the objects that are in it. The
results are embedding.csv, mean_points.csv, objects.csv and summary.json."""

_TRANSFORM_EXAMPLES = """examples:
  jofc transform fit/model.npz new_a.csv new_b.csv --out placed/
  jofc transform fit/model.npz new_a.csv - --out placed/"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a flag is added.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"jofc: error: {message}; see {self.prog} --help\n")


def parse(arguments: list[str]) -> argparse.Namespace:
    return _build_parser().parse_args(flag_values.with_values_attached(arguments))


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="jofc", description=paragraph(_ABOUT), epilog=_EXAMPLES)
    parser.add_argument("--version", action="version", version=f"jofc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    embed = commands.add_parser(
        "embed",
        help="map your own files, and test which objects the views disagree about",
        usage="%(prog)s FILE [FILE ...] --out FOLDER [options]",
        description=paragraph(_ABOUT_EMBED),
        epilog=_EMBED_EXAMPLES,
    )
    _add_embed(embed)
    match = commands.add_parser(
        "match",
        help="find which object in one view is which in another",
        usage="%(prog)s FILE FILE --out FOLDER [options]",
        description=paragraph(_ABOUT_MATCH),
        epilog=_MATCH_EXAMPLES,
    )
    _add_match(match)
    transform = commands.add_parser(
        "transform",
        help="place new objects in an existing map",
        usage="%(prog)s MODEL FILE [FILE ...] --out FOLDER [options]",
        description=paragraph(_ABOUT_TRANSFORM),
        epilog=_TRANSFORM_EXAMPLES,
    )
    _add_transform(transform)
    for name, about in WORKFLOW_COMMANDS.items():
        commands.add_parser(name, help=about)
    return parser


def _add_embed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="A matrix, a list of pairs or a table of features. It may be text, a workbook, or a "
        "file of R, MATLAB, NumPy, AnnData, BIOM, PLINK and others. If a file holds several "
        "tables, FILE:NAME chooses one.",
    )
    _add_common(parser)
    _add_metadata(parser)
    add = parser.add_argument_group("the audit").add_mutually_exclusive_group().add_argument
    add(
        "--fdr",
        type=flag_values.rate,
        default=0.05,
        metavar="RATE",
        help="The false discovery rate: the share of the flagged objects that may, on average, "
        "be flagged by mistake (default: 0.05).",
    )
    add("--no-audit", action="store_const", const=None, dest="fdr", help="Skip the audit.")
    _add_map(parser)
    _add_effort(parser)
    add_content_flags(parser)


def _add_map(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the map").add_argument
    add(
        "--dim",
        type=flag_values.count,
        default=2,
        metavar="D",
        help="The number of dimensions of the map (default: 2).",
    )
    add(
        "--w",
        type=flag_values.weight,
        help="How strongly an object's points from the different views attract each other. Give "
        "a number, or auto to choose one by cross-validation (default: 10).",
    )
    add(
        "--robust",
        action="store_true",
        help="Hold each object's points together, but release those that would distort the map. "
        "It needs no --w. Being released is no test: for mix-ups, trust the audit.",
    )
    add(
        "--normalize",
        nargs="?",
        type=flag_values.normalization,
        default=False,
        metavar="rank",
        help="Bring the views to one scale, so that large units do not dominate. With rank, give "
        "all views the same distribution of values.",
    )
    add(
        "--ordinal",
        action="store_true",
        help="Fit only the order of each view's dissimilarities, as non-metric multidimensional "
        "scaling (NMDS) does.",
    )
    add(
        "--method",
        choices=["jofc", "indscal", "idioscal", "identity"],
        default="jofc",
        metavar="NAME",
        help="The default, jofc, gives each view points of its own. The others fit one shared "
        "map, which each view stretches along the axes (indscal), in any direction (idioscal) or "
        "not at all (identity).",
    )
    add(
        "--placing",
        choices=["stress", "regression"],
        default="stress",
        metavar="NAME",
        help="How jofc transform and --landmarks place objects in the map: where their error is "
        "least (stress, the default), or by a rule learnt from the fitted objects (regression), "
        "which is better for comparing objects that were seen in different views.",
    )
    add(
        "--bootstrap",
        nargs="?",
        type=flag_values.count,
        metavar="N",
        help="Draw an ellipse that shows how sure each object's place is, from N more fits to "
        "resampled views (default: 200). It needs six or more views that are independent draws "
        "from one population, such as assessors or subjects.",
    )


def _add_effort(parser: argparse.ArgumentParser) -> None:
    about = "The fit improves the map step by step, to lower its error, which is called stress."
    add = parser.add_argument_group("time and memory", paragraph(about)).add_argument
    add(
        "--landmarks",
        type=flag_values.count,
        metavar="N",
        help="For very many objects: fit only N of them, and place the others among those.",
    )
    add(
        "--starts",
        type=flag_values.count,
        default=1,
        metavar="N",
        help="Fit N times from different starting maps, and keep the best (default: 1).",
    )
    add(
        "--max-iter",
        type=flag_values.count,
        default=1000,
        metavar="N",
        help="Stop after at most N steps (default: 1000).",
    )
    add(
        "--tol",
        type=flag_values.amount,
        metavar="SHARE",
        help="Stop when a step lowers the stress by less than this share of it (default: 1e-4).",
    )
    add(
        "--dtype",
        choices=["float64", "float32"],
        default="float64",
        metavar="TYPE",
        help="The precision: float64 (default), or float32, which takes half the memory.",
    )
    add("--seed", type=int, default=0, help="The seed of every random choice (default: 0).")


def _add_match(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="Two views, in any format that jofc embed reads. They may differ in size.",
    )
    add(
        "--known",
        metavar="FILE",
        help="The pairs that you know, in two columns: an object of the first view, and its "
        "partner in the second. By default, a label that both views have is a known pair.",
    )
    _add_common(parser)
    _add_metadata(parser)
    add(
        "--seed",
        type=int,
        default=0,
        help="The seed for choosing which known pairs are held back to estimate the accuracy "
        "(default: 0).",
    )
    add_content_flags(parser)


def _add_transform(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="The model.npz that jofc embed wrote.")
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="One file for each view, in the model's order. It has a row for each new object, "
        "and a column for each fitted object or feature. Write - for a view in which the new "
        "objects were not measured.",
    )
    _add_common(parser)
    add_layout_flags(parser)


def _add_metadata(parser: argparse.ArgumentParser) -> None:
    about = "A table with a row for each object. Its columns can colour the report's plot."
    parser.add_argument("--metadata", metavar="FILE", help=about)


def _add_common(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FOLDER", help="Where to write the results.")
    add(
        "--threads",
        type=flag_values.count,
        metavar="N",
        help="How many processor cores to use (default: all that are permitted).",
    )
    add("--quiet", action="store_true", help="Print only warnings and errors.")
