"""R's .RData, .rda and .rds."""

import re

from .entries import Entry, Format
from .input_file import InputFile

_MARK = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]")
_TEXT_MARK = re.compile(rb"A\r?\n[23]\r?\n")
"""That of `saveRDS(ascii = TRUE)`, with which a table could also start."""


def _is_r(file: InputFile) -> bool:
    return bool(_MARK.match(file.start) or (file.suffix == ".rds" and _TEXT_MARK.match(file.start)))


def _entries(file: InputFile) -> dict[str, Entry]:
    from .r_objects import entries  # It imports pandas and xarray.

    return entries(file)


FORMAT = Format(name="R", suffixes=(".rdata", ".rda", ".rds"), sniff=_is_r, read=_entries)
