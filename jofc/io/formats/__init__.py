"""A module for each file format. `registry` lists them, and chooses one for a file.

To add a format:

1. Write a module here that declares a `FORMAT`. Its reader returns the numbers and the labels as
   they were saved. Compression, triangles, conversions, checks and the matching of labels are
   handled elsewhere, alike for all formats. This is a whole module::

       from functools import partial

       import numpy as np

       from ..tables.file_table import FileTable
       from ..tables.options import ReadOptions
       from .entries import Entry, Format
       from .input_file import InputFile, parsing

       def _read(file: InputFile, options: ReadOptions) -> FileTable:
           with parsing(file.path, "a table of roads"):  # Any damage gets a clear message.
               _, header, *rows = file.lines(options.encoding)
               towns, values = header.split(), np.loadtxt(rows)
           table = FileTable(str(file.path), values, towns, towns, form="a table of roads")
           return table.with_labels_checked(options)

       FORMAT = Format(
           name="road tables",
           suffixes=(".road",),
           sniff=lambda file: file.first_line == "ROADS",
           read=lambda file: {"": Entry(partial(_read, file))},
       )

2. List it in `registry.FORMATS`, before any more general format that would also take the file.
3. Add a writer to `LABELLED` in tests/jofc/io/samples.py. The tests then read it back, also when
   it is compressed or damaged. Add a row to the tables in docs/files.md.

`orange` is a short real example, and `biom` is one for a table of counts. A program that writes a
list of pairs needs no module, only an entry in `tables.pair_programs`.

These modules declare no format, and serve the others: `entries` and `input_file` (what a reader
gives and gets), `decoding`, `archives`, `side_files`, `named_arrays`, `sparse_arrays`,
`hdf5_nodes`, `r_objects`, `matlab_check` and `workbook_check`.
"""
