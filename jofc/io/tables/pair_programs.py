"""Programs that write a list of pairs under a header, and what their columns mean.

To teach the reader another program's list, add one entry to `PROGRAMS`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Program:
    """Headings are in lower case, without any # before them."""

    name: str
    labels: tuple[str, str]
    """The headings of a pair's two objects."""
    marks: tuple[str, ...] = ()
    """Further headings that tell this program from others."""
    inner_labels: tuple[str, str] | None = None
    """The headings that name the objects instead, if there are several under one of `labels`."""
    value: str | None = None
    """The heading of the value, if there is one evident choice."""
    similarities: tuple[str, ...] = ()
    """The ends of the headings of similarities, which are 1 for an object with itself."""


PROGRAMS = (
    Program(
        "skani", ("ref_file", "query_file"), inner_labels=("ref_name", "query_name"), value="ani"
    ),
    Program(
        "sourmash",
        ("query_name", "match_name"),
        marks=("query_md5", "match_md5"),
        similarities=("jaccard", "containment", "ani", "cosine", "angular_similarity"),
    ),
    Program(
        "somalier",
        ("sample_a", "sample_b"),
        marks=("relatedness", "ibs0"),
        value="relatedness",
        similarities=("relatedness", "concordance"),
    ),
    Program("PLINK", ("iid1", "iid2")),
    Program("", ("source", "target")),  # Gephi, NetworkX and many others.
)


def plain_headings(header: list[str]) -> list[str]:
    return [heading.casefold().lstrip("#") for heading in header]


def program_of(header: list[str]) -> Program | None:
    headings = set(plain_headings(header))
    return next((one for one in PROGRAMS if headings >= {*one.labels, *one.marks}), None)
