"""A table as LaTeX, for a paper that loads the package booktabs."""

import re
import unicodedata
from collections.abc import Sequence

_SPELLED = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as part of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "\xa0": "~",
    "±": r"$\pm$",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "₁": "$_1$",
    "₀": "$_0$",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_GREEK_CAPITALS = ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "phi", "psi", "omega")
"""The others look like Latin letters, and LaTeX has no name for them."""
_NUMBER = re.compile(r"-?\d|–$")
_MINUS = re.compile(r"(?<![\w-])-(?=\d)")


def latex_table(
    name: str, caption: str, columns: Sequence[str], rows: Sequence[Sequence[str]]
) -> str:
    """Columns of numbers are set to the right."""
    sides = ["r" if all(map(_NUMBER.match, cells)) else "l" for cells in zip(*rows, strict=True)]
    lines = [
        r"% This table needs \usepackage{booktabs}. With graphicx too, it shrinks to fit the page.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(caption)}}}",
        rf"\label{{tab:{re.sub(r'[^A-Za-z0-9]', '-', name)}}}",
        r"\providecommand{\resizebox}[3]{#3}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"\toprule",
        _row(columns),
        r"\midrule",
        *map(_row, rows),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def escaped(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return "".join(map(_spelled, _MINUS.sub("−", text)))


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(escaped, cells)) + r" \\"


def _spelled(character: str) -> str:
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL":
            return "o" if name == "omicron" else f"$\\{name}$"
        if name in _GREEK_CAPITALS:
            return f"$\\{name.capitalize()}$"
    return _SPELLED.get(character, character)
