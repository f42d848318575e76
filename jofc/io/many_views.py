"""Keep messages short where there are many views, since a flag has a value for each of them."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from ..notices import warn
from ..views.labels import few
from .selection import Found, listed
from .tables.options import ReadOptions, spelt_flag

_MOST_ALIKE = 3
_MOST_VALUES = 6
"""A flag with more values than this is too long to type."""
_PARTICULARS = re.compile(r"('[^']*'(, )?)+( and [\d,]+ more)?|-?\d[\d.,e+-]*")


@dataclass(frozen=True)
class Remark:
    """A warning about one of the tables."""

    message: str
    name: str
    found: Found
    options: ReadOptions

    def kind(self) -> str:
        """What is left without the file's name, the flags, and any labels and numbers."""
        text = _flags(self.options).sub("", self.message)
        place = re.escape(str(self.found.path)) + f"(:{re.escape(self.found.key)})?"
        return _PARTICULARS.sub("", re.sub(place, "", text))


def warn_once_of_each_kind(remarks: list[Remark]) -> None:
    """Many warnings of one kind become one, whose flags change all of their views."""
    groups: dict[tuple[str, int], list[Remark]] = defaultdict(list)
    so_far: Counter[tuple[str, int]] = Counter()
    for remark in remarks:
        kind = remark.kind()
        so_far[kind, remark.options.position] += 1
        groups[kind, so_far[kind, remark.options.position]].append(remark)
    for group in groups.values():
        for message in [_merged(group)] if len(group) > _MOST_ALIKE else [r.message for r in group]:
            warn(message)


def _merged(group: list[Remark]) -> str:
    first, *others = group
    advice = [_flags(remark.options).findall(remark.message) for remark in group]
    widened = {}
    for flags in zip(*advice, strict=False):
        option = first.options.advised[flags[0]][0]
        values = list(first.options.of_all_views[option])
        for remark, flag in zip(group, flags, strict=True):
            values[remark.options.position] = remark.options.advised[flag][1]
        widened[flags[0]] = spelt_flag(option, values)
    message = _flags(first.options).sub(lambda flag: widened.get(flag[0], flag[0]), first.message)
    names = few([remark.name for remark in others], 3)
    return f"{message}; besides, {len(others)} more views have a warning of this kind: {names}"


def with_choices(message: str, failed: Found, found: list[Found], options: ReadOptions) -> str:
    """An error in a file that gave all its tables may only mean that some of them are no views."""
    siblings = [table for table in found if table.path == failed.path and not table.is_chosen]
    if failed.is_chosen or len(siblings) < 2:
        return message
    choose = f"choose those that you want, as in {failed.path}:NAME, among"
    choices = listed({table.key: table.entry for table in siblings})
    if len(siblings) <= _MOST_VALUES:
        return f"{message}; if not all the tables of this file are views, {choose} {choices}"

    def for_it_alone(flag: re.Match[str]) -> str:
        option, value = options.advised[flag[0]]
        return spelt_flag(option, [value])

    return (
        f"{failed.path} gave {len(siblings):,} tables, and each was taken for a view; {choose} "
        f"{choices}. The first that could not be read follows, with the flags that it would need "
        f"alone. {_flags(options).sub(for_it_alone, message)}"
    )


def _flags(options: ReadOptions) -> re.Pattern[str]:
    """Finds the flags that were recommended for a view."""
    longest_first = sorted(options.advised, key=len, reverse=True)
    return re.compile("|".join(map(re.escape, longest_first)) or "(?!)")
