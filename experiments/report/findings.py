"""Gather what the runs found about each thing that the paper argues."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..claims import NOT_COUNTED, TOPICS, Claim
from ..names import listed
from .stored import Stored


@dataclass(frozen=True)
class Finding:
    """What one run concluded about one topic. `Summary.finding` describes the fields."""

    run: Stored
    verdict: str
    short: str
    evidence: str
    priority: int
    figure: dict[str, str] | None
    table: dict[str, Any] | None
    checks: str
    """The verdicts on its single claims, counted."""


@dataclass(frozen=True)
class Topic:
    """One thing that the paper argues, and the findings on it, the most telling first."""

    key: str
    statement: str
    findings: list[Finding]
    figure: dict[str, str] | None
    table: dict[str, Any] | None
    """The figure and the table of the first finding, unless an earlier topic shows them."""

    @property
    def lead(self) -> Finding:
        return self.findings[0]


class JudgedClaim(NamedTuple):
    claim: Claim
    run: Stored


def topics_of(runs: Sequence[Stored]) -> list[Topic]:
    """The topics that some run has a finding on, in the paper's order.

    The lead is never chosen by its verdict. It is the run that its study ranks highest, then one
    without a caveat such as its small size, then one that the user did not change, then the first.
    """
    topics: list[Topic] = []
    for key, statement in TOPICS.items():
        findings = [finding for run in runs for finding in _findings_on(key, run)]
        findings.sort(
            key=lambda finding: (
                -finding.priority,
                len(finding.run.summary["notes"]),
                is_changed(finding.run),
            )
        )
        if findings:
            figure, table = findings[0].figure, findings[0].table
            if any(figure is earlier.figure for earlier in topics):
                figure = None
            if any(table is earlier.table for earlier in topics):
                table = None
            topics.append(Topic(key, statement, findings, figure, table))
    return topics


def is_changed(run: Stored) -> bool:
    """Whether the user gave it a setting of their own, beyond choosing a suite or a study."""
    return any(
        key.startswith(("study.", "data", "method", "seed")) and not key.startswith("data_")
        for key in run.set_by_user
    )


def claims_of(runs: Sequence[Stored]) -> dict[str, list[JudgedClaim]]:
    """The single numbers under the statement of each topic, in the paper's order."""
    headings = {**TOPICS, "": "Other claims"}
    judged: dict[str, list[JudgedClaim]] = {heading: [] for heading in headings.values()}
    for run in runs:
        for claim in run.summary["claims"]:
            heading = headings.get(claim.get("topic", ""), headings[""])
            judged[heading].append(JudgedClaim(claim, run))
    return {heading: claims for heading, claims in judged.items() if claims}


def tally(verdicts: Iterable[str]) -> str:
    """As in "5 reproduced, 2 partly reproduced and 1 differs"."""
    counts = Counter(verdict for verdict in verdicts if verdict != NOT_COUNTED)
    words = [
        f"{count} {'differ' if verdict == 'differs' and count > 1 else verdict}"
        for verdict, count in counts.most_common()
    ]
    return listed(words) if words else "none counted"


def closing_lines(stored: Sequence[Stored]) -> list[str]:
    """The findings that end a command's output, a line each. There may be none."""
    topics = topics_of(stored)
    if not topics:
        return []
    width = max(len(topic.lead.verdict) for topic in topics)
    lines = ["What the paper argues, with our verdict and its evidence:"]
    lines += [
        f"  {topic.lead.verdict:<{width}}  {topic.statement} {topic.lead.short}" for topic in topics
    ]
    if any(topic.lead.run.summary["notes"] for topic in topics):
        lines.append(
            "Some of these runs are small, or were timed on a busy machine: see the report."
        )
    return lines


def _findings_on(key: str, run: Stored) -> list[Finding]:
    figures = {figure["name"]: figure for figure in run.summary["figures"]}
    tables = {table["name"]: table for table in run.summary["tables"]}
    verdicts = [claim["verdict"] for claim in run.summary["claims"] if claim.get("topic") == key]
    return [
        Finding(
            run,
            found["verdict"],
            found["short"],
            found["evidence"],
            found["priority"],
            figures.get(found["figure"]),
            tables.get(found.get("table")),
            tally(verdicts),
        )
        for found in run.summary.get("findings", ())
        if found["topic"] == key
    ]
