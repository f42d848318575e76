"""MEGA's distance files: commands after !, labels after #, and then a triangle."""

import re
from functools import partial

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from ..tables.triangles import (
    Part,
    Word,
    evident_triangle,
    filled,
    in_words,
    numbers,
    require_declared,
)
from .entries import Entry, Format
from .input_file import InputFile
from .text import numbered

# A command that lacks its semicolon ends where the next one does.
_COMMAND = re.compile(r"(?:^|(?<=;))[ \t]*![^;]*;", re.MULTILINE)
_FORMAT = re.compile(r"!\s*format\b([^;]*);", re.IGNORECASE)
_INNER_COMMENT = re.compile(r"\[[^\[\]]*\]")
_GROUP = re.compile(r"_?\{.*\}$")


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    path = file.path
    lines = numbered(path, file.lines(options.encoding))
    origin, text = str(path), "\n".join(lines.values())
    declared = " ".join(_FORMAT.findall(text)).lower()
    settings = dict(re.findall(r"(\w+)\s*=\s*(\S+)", declared))
    if not (kind := settings.get("datatype", "distance")).startswith("dist"):
        raise ValueError(f"{path} holds {kind} data; export the pairwise distances from MEGA")
    labels, words = _labels_and_values(list(lines), text)
    n = len(labels)
    if not n or settings.get("ntaxa", str(n)) != str(n):
        raise ValueError(
            f"{path} has {n:,} labels and announces {settings.get('ntaxa', 'no')} taxa; start each "
            "label with #, and correct NTaxa"
        )
    missing = {"n/c", settings.get("missing", "?")}
    values = numbers(origin, [Word(at, word.lower()) for at, word in words], options, missing)
    diagonal = len(words) == n * (n + 1) // 2
    part: Part = evident_triangle(words, n, diagonal) or "lower"
    if layout := settings.get("dataformat"):
        part = "upper" if layout.startswith("upper") else "lower"
        require_declared(origin, words, n, part, diagonal)
    matrix = filled(origin, values, n, part, diagonal)
    return FileTable(origin, matrix, labels, labels, f"MEGA, {in_words(part, diagonal)}")


def _labels_and_values(line_numbers: list[int], text: str) -> tuple[list[str], list[Word]]:
    text, count = _COMMAND.sub(_blanked, text), 1
    while count:  # Comments nest.
        text, count = _INNER_COMMENT.subn(_blanked, text)
    labels: list[str] = []
    words: list[Word] = []
    for number, line in list(zip(line_numbers, text.split("\n"), strict=True))[1:]:
        if line.lstrip().startswith("#") and not words:
            names = re.split(r"\s+#", line.strip()[1:])
            labels += [_GROUP.sub("", name.strip()).strip() for name in names]
        elif labels:  # Before them, the first version of MEGA has a title and free text.
            words += [Word(number, word) for word in line.split()]
    return labels, words


def _blanked(found: re.Match[str]) -> str:
    return " " + "\n" * found[0].count("\n")


FORMAT = Format(
    name="MEGA",
    suffixes=(".meg",),
    sniff=lambda file: re.match(r"#mega\b", file.first_line, re.IGNORECASE) is not None,
    read=lambda file: {"": Entry(partial(_read, file))},
)
