"""From the text after a flag to its value."""

import argparse
import math
import re
from pathlib import Path

_NORMALIZATIONS = {"scale": True, "rank": "rank"}
_YES_OR_NO = re.compile(r"(yes|no)(, *(yes|no))*")
_OPTIONAL_VALUES = {
    "--normalize": (re.compile("|".join(_NORMALIZATIONS)), "scale"),
    "--transpose": (_YES_OR_NO, "yes"),
}
"""Per flag that may stand alone, the values that it takes and the one that it implies."""


def with_implied_values(arguments: list[str]) -> list[str]:
    """argparse would take a file's name that follows a lone flag for the flag's value."""
    words = list(arguments)
    for at, (word, following) in enumerate(zip(arguments, [*arguments[1:], ""], strict=False)):
        if word in _OPTIONAL_VALUES:
            values, implied = _OPTIONAL_VALUES[word]
            if not values.fullmatch(following) or Path(following).is_file():
                words[at] = f"{word}={implied}"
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
    try:
        rate = float(text)
    except ValueError:
        rate = math.nan
    if not 0 < rate < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number between 0 and 1, such as 0.05")
    return rate


def normalization(text: str) -> object:
    if text not in _NORMALIZATIONS:
        raise argparse.ArgumentTypeError(f"{text!r} is neither scale nor rank")
    return _NORMALIZATIONS[text]


def yes_or_no(text: str) -> list[bool]:
    if not _YES_OR_NO.fullmatch(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not yes or no, once or once per view")
    return [word == "yes" for word in per_view(text)]
