"""From the text after a flag to its value."""

import argparse
import math
import re
from pathlib import Path

_NORMALIZATIONS: dict[str, bool | str] = {"scale": True, "rank": "rank"}
_YES_OR_NO = re.compile(r"(yes|no)(, *(yes|no))*")
_OPTIONAL_VALUES = {
    "--normalize": (re.compile("|".join(_NORMALIZATIONS)), "scale"),
    "--bootstrap": (re.compile(r"-?[\d.,]+"), "200"),
    "--transpose": (_YES_OR_NO, "yes"),
    "--ignore-diagonal": (_YES_OR_NO, "yes"),
}
"""For each flag that may stand alone, the values that it takes and the one that it implies."""


def with_values_attached(arguments: list[str]) -> list[str]:
    """Write FLAG=VALUE where argparse would guess wrongly whether the next word is a value.

    It would take a file's name after a lone flag for its value, and the codes -9,-99 for a flag.
    """
    words, remaining = [], list(arguments)
    while remaining:
        word = remaining.pop(0)
        following = remaining[0] if remaining else ""
        if word in _OPTIONAL_VALUES:
            values, implied = _OPTIONAL_VALUES[word]
            if not values.fullmatch(following) or Path(following).is_file():
                word = f"{word}={implied}"
        elif word == "--missing" and re.match(r"-(?!-)", following):
            word = f"{word}={remaining.pop(0)}"
        words.append(word)
    return words


def per_view(text: str) -> list[str]:
    return [value.strip() for value in text.split(",")]


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def weight(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def rate(text: str) -> float:
    if not 0 < _number(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number between 0 and 1, such as 0.05")
    return float(text)


def amount(text: str) -> float:
    if not 0 <= _number(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of at least 0")
    return float(text)


def normalization(text: str) -> bool | str:
    if text not in _NORMALIZATIONS:
        raise argparse.ArgumentTypeError(f"{text!r} is neither scale nor rank")
    return _NORMALIZATIONS[text]


def yes_or_no(text: str) -> list[bool]:
    if not _YES_OR_NO.fullmatch(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not yes or no, once or once per view")
    return [word == "yes" for word in per_view(text)]


def _number(text: str) -> float:
    """NaN, which passes no check, if the text is no number."""
    try:
        return float(text)
    except ValueError:
        return math.nan
