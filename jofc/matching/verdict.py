"""The outcome of an audit, in words."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..views import Array
from ..views.labels import few
from .examination import MOST_SUSPECTS, Examination, Explanation
from .landmarks import FEWEST_OBJECTS, FEWEST_PAIRS
from .steadiness import Flags

LOW_POWER = 0.8
"""Below this customary power, a lack of flags says little, and the message says so."""
_MANY = 0.1
"""The message mentions it if this share of a view's samples fit worse than a typical stranger's,
yet have no flag. Wrong samples do so half of the time, so a fifth of all could be wrong."""
_MANY_NAMED = 0.1
"""Only if this share of the samples were traced to other objects do wrong labels seem common."""
_SHORTEST_RUN = 4
"""Fewer samples can be out by the same number of places by chance."""
_LONGEST_GAP = 12
"""A run may skip so many objects that were not found: one row of a plate."""

ONE_VIEW = "An audit needs two views or more, so no object was tested."
_CHECK = (
    "Check that the views describe the same objects, under the same labels or in the same order."
)
UNRELATED = f"No two views are clearly related, so no object was tested. {_CHECK}"


def too_few(n: int, n_landmarks: int) -> str:
    among = f" to {n_landmarks:,} random landmarks" if n_landmarks < n else ""
    return (
        f"Too few objects or pairs to test: two views must share {FEWEST_OBJECTS} objects, each "
        f"with {FEWEST_PAIRS} dissimilarities or more{among}."
    )


@dataclass(frozen=True)
class Verdict:
    """What an audit that tested objects has to say.

    `explanation` is in the order of the input, and `flags` in that of the `examination`.
    """

    examination: Examination
    explanation: Explanation
    flags: Flags
    power: float
    fdr: float
    names: list[str]
    labels: list[str] | None

    def message(self) -> str:
        n_untested = np.isnan(self.flags.q).sum()
        said = [
            *self._left_out(),
            self._count(),
            *self._borderline(),
            *self._shifted_runs(),
            *self._weak_agreement(),
        ]
        if self.flags.flagged.sum() > MOST_SUSPECTS:
            said.append(f"Partners were sought only for the {MOST_SUSPECTS:,} surest of them.")
        if n_untested:
            said.append(f"{n_untested:,} could not be tested, for want of two related views.")
        return " ".join(said)

    def _left_out(self) -> list[str]:
        compared = {test.view for test in self.examination.tests}
        apart = [name for view, name in enumerate(self.names) if view not in compared]
        if not apart:
            return []
        if len(apart) == 1:
            said = f"View {few(apart)} is not clearly related to any other, so it was left out."
        else:
            said = (
                f"Views {few(apart)} are not clearly related to any other, so they were left out."
            )
        return [f"{said} {_CHECK}"]

    def _count(self) -> str:
        n_flagged, n_tested = self.flags.flagged.sum(), (~np.isnan(self.flags.q)).sum()
        rate = f"at a false discovery rate of {self.fdr:g}"
        found = f"{self.power:.0%} of random swaps would be found in these data"
        if n_flagged:
            verb = "disagrees" if n_flagged == 1 else "disagree"
            count = f"{n_flagged:,} of {n_tested:,} objects {verb} by more than noise, {rate}."
            return (
                f"{count} There may be more: only about {found}."
                if self.power < LOW_POWER
                else count
            )
        if self.power < LOW_POWER:
            return f"No object was flagged {rate}, but that is no all-clear: only about {found}."
        if self._borderline() or self._weak_agreement():
            return f"No object was flagged {rate}, but that is no all-clear."
        return f"No object disagrees by more than noise, {rate}. About {found}."

    def _borderline(self) -> list[str]:
        count = self.flags.borderline.sum()
        if not count:
            return []
        other = "other " if self.flags.flagged.any() else ""
        if count == 1:
            return [f"One {other}object is borderline: another seed might flag it."]
        return [f"{count:,} {other}objects are borderline: another seed might flag them."]

    def _weak_agreement(self) -> list[str]:
        """Noise and wrong labels both make samples fit badly. Only partners tell them apart."""
        tests, flagged = self.examination.tests, self.flags.flagged
        shares = [(test.is_beyond_strangers & ~flagged).sum() / test.n_tested for test in tests]
        if max(shares) < _MANY:
            return []
        worst = tests[np.argmax(shares)]
        where = f"in view {self.names[worst.view]!r}, " if len(tests) > 2 else ""
        seen = (
            f"{where}{max(shares):.0%} of the samples have no flag, yet fit their label worse than "
            "a typical stranger's sample would."
        )
        if (self.explanation.partner >= 0).sum() >= _MANY_NAMED * worst.n_tested:
            return [f"Many labels seem wrong, and more may be: {seen}"]
        return [
            f"The views agree only weakly: {seen} Noise alone can do that, so it is no evidence of "
            "wrong labels, but it would hide them."
        ]

    def _shifted_runs(self) -> list[str]:
        """The only use of the order of the input: runs of samples that are out by one distance.

        A partner need not be sure here, since several guesses do not agree on a shift by chance.
        """
        partner, places = self.explanation.likeliest, defaultdict(list)
        for j in np.flatnonzero(partner >= 0):
            shift = int(j - partner[j])
            if partner[partner[j]] != j:
                places[int(self.explanation.partner_view[j]), shift].append(j)
        said = []
        for (view, shift), objects in sorted(places.items()):
            members = np.array(objects)
            gaps = np.flatnonzero(np.diff(members) > _LONGEST_GAP + 1)
            runs = [run for run in np.split(members, gaps + 1) if len(run) >= _SHORTEST_RUN]
            if runs:
                said.append(self._shifted(np.concatenate(runs), view, shift))
        return said

    def _shifted(self, run: Array, view: int, shift: int) -> str:
        ends = run[[0, -1]].tolist()
        first, last = (repr(self.labels[end] if self.labels else end) for end in ends)
        is_known = (self.explanation.view[run] == view).any()
        relative = "" if is_known else ", relative to the rest"
        places = "1 place" if abs(shift) == 1 else f"{abs(shift):,} places"
        return (
            f"In view {self.names[view]!r}, a run of samples is shifted by {places}{relative}: "
            f"at least {len(run):,} of those labelled {first} to {last} belong to the object "
            f"{places} {'earlier' if shift > 0 else 'later'} in the input."
        )
