"""Made-up matrices, and a writer for each format that shares no code with the readers."""

import gzip
import itertools
import zipfile

import h5py
import numpy as np
import pandas as pd
import rdata
from scipy.io import savemat
from scipy.spatial.distance import pdist, squareform

AWKWARD = ["007", "NA", "1e5", "Zürich", "a-b", "x", "#3", "TRUE", "p", "q", "r", "s"]


def distances(seed=0, n=6):
    points = np.random.default_rng(seed).normal(size=(n, 3))
    return pd.DataFrame(squareform(pdist(points)), AWKWARD[:n], AWKWARD[:n])


def write(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def _rows(frame, keep, delimiter, labelled=True):
    return "".join(
        delimiter.join([label] * labelled + [repr(v) for k, v in enumerate(row) if keep(j, k)])
        + "\n"
        for j, (label, row) in enumerate(zip(frame.index, frame.to_numpy().tolist(), strict=True))
    )


def _masked(frame, keep):
    return frame.where(keep(*np.indices(frame.shape)))


def _phylip(frame, keep, per_line=100):
    lines = [f"   {len(frame)}"]
    for j, (label, row) in enumerate(zip(frame.index, frame.to_numpy().tolist(), strict=True)):
        cells = [repr(value) for k, value in enumerate(row) if keep(j, k)]
        parts = [" ".join(cells[at : at + per_line]) for at in range(0, len(cells), per_line)]
        lines.append(f"{label:10}" + "\n ".join(parts))
    return "\n".join(lines) + "\n"


def _pairs(frame, delimiter):
    pairs = itertools.combinations(frame.index, 2)
    return "".join(delimiter.join([a, b, repr(float(frame.at[a, b]))]) + "\n" for a, b in pairs)


def write_matlab_73(path, **variables):
    """MATLAB's layout in HDF5: transposed, with a class, and cells as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, member in value.items():
                put(node, field, member)
        elif isinstance(value, list):
            store = group.file.require_group("#refs#")
            references = [[put(store, str(len(store)), member).ref for member in value]]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            codes = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            node, kind = group.create_dataset(name, data=codes), "char"
        elif hasattr(value, "indptr"):
            node, kind = group.create_group(name), "double"
            node["data"], node["ir"], node["jc"] = value.data, value.indices, value.indptr
            node.attrs["MATLAB_sparse"] = value.shape[0]
        else:
            node, kind = group.create_dataset(name, data=value.T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def _nexus(frame):
    names = [f"'{label}'" for label in frame.index]
    matrix = _rows(frame.set_axis(names), np.greater_equal, " ")
    return f"#NEXUS\nbegin distances;\ndimensions ntax={len(frame)};\nmatrix\n{matrix};\nend;\n"


def _mega(frame):
    names = "".join(f"#{label}\n" for label in frame.index)
    heading = "#mega\n!Title t;\n!Format DataType=Distance DataFormat=UpperRight;\n"
    return heading + names + _rows(frame, np.less, " ", labelled=False)


def _plink(path, frame):
    write(path, _rows(frame, np.greater, "\t", labelled=False))
    write(path.with_name(f"{path.name}.id"), "".join(f"f\t{label}\n" for label in frame.index))


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return path


def write_hdf5(path, datasets):
    with h5py.File(path, "w") as file:
        for name, value in datasets.items():
            file[name] = value
    return path


def _text(make):
    return lambda path, frame: write(path, make(frame))


LABELLED = {
    "pandas.csv": _text(lambda f: f.to_csv()),
    "named_corner.csv": _text(lambda f: f.to_csv(index_label="site")),
    "header_only.csv": _text(lambda f: f.to_csv(index=False)),
    "labels_only.csv": _text(lambda f: f.to_csv(header=False)),
    "quoted.csv": _text(lambda f: f.to_csv(quoting=1)),
    "short_header.txt": _text(lambda f: f.to_csv(sep=" ", index_label=False)),
    "qiime.tsv": _text(lambda f: "# beta diversity\n" + f.to_csv(sep="\t")),
    "hashed_header.tsv": _text(lambda f: "# made up\n" + f.to_csv(sep="\t", index_label="#OTU ID")),
    "european.csv": _text(lambda f: f.to_csv(sep=";", decimal=",")),
    "aligned.txt": _text(lambda f: f.to_string(float_format=lambda value: repr(float(value)))),
    "zipped.csv.gz": _text(lambda f: gzip.compress(f.to_csv().encode(), mtime=0)),
    "lower.csv": _text(lambda f: _masked(f, np.greater).to_csv()),
    "upper.csv": _text(lambda f: _masked(f, np.less_equal).to_csv(na_rep="NA")),
    "staggered.csv": _text(lambda f: _masked(f, np.greater).iloc[1:, :-1].to_csv()),
    "ragged_lower.csv": _text(lambda f: _rows(f, np.greater_equal, ",")),
    "ragged_upper.tsv": _text(lambda f: _rows(f, np.less, "\t")),
    "square.phy": _text(lambda f: _phylip(f, lambda j, k: True)),
    "wrapped.phy": _text(lambda f: _phylip(f, lambda j, k: True, per_line=3)),
    "wrapped_lower.phy": _text(lambda f: _phylip(f, np.greater, per_line=2)),
    "upper.phy": _text(lambda f: _phylip(f, np.less)),
    "mothur.dist": _text(lambda f: f"{len(f)}\n" + _rows(f, np.greater, "\t")),
    "columns.dist": _text(lambda f: _pairs(f, " ")),
    "pairs.csv": _text(lambda f: "from;to;distance\n" + _pairs(f, ";").replace(".", ",")),
    "arrays.npz": lambda path, f: np.savez(path, d=f.to_numpy(), labels=list(f.index)),
    "five.mat": lambda path, f: savemat(path, {"d": f.to_numpy(), "ids": f.index.to_numpy(object)}),
    "seven.mat": lambda path, f: write_matlab_73(path, d=f.to_numpy(), ids=list(f.index)),
    "frame.rds": lambda path, f: rdata.write_rds(path, _for_r(f)),
    "taxa.nex": _text(_nexus),
    "taxa.meg": _text(_mega),
    "orange.dst": _text(lambda f: f"{len(f)}\trow_labels\n" + _rows(f, np.greater_equal, "\t")),
    "plink.mdist": _plink,
    "beta.qza": lambda path, f: write_zip(path, {"u/data/distance-matrix.tsv": f.to_csv(sep="\t")}),
    "frame.parquet": lambda path, f: f.to_parquet(path),
    "plain.h5": lambda path, f: write_hdf5(path, {"d": f.to_numpy(), "names": list(f.index)}),
    "book.xlsx": lambda path, f: f.to_excel(path),
}
UNLABELLED = {
    "savetxt.txt": lambda path, f: np.savetxt(path, f, header="made-up distances"),
    "bare.csv": _text(lambda f: f.to_csv(header=False, index=False)),
    "bare_lower.txt": _text(lambda f: _rows(f, np.greater_equal, " ", labelled=False)),
    "condensed.txt": lambda path, f: np.savetxt(path, squareform(f)),
    "bare.dst": _text(lambda f: f"{len(f)}\n" + _rows(f, np.greater_equal, "\t", labelled=False)),
    "square.npy": lambda path, f: np.save(path, f),
    "condensed.npy": lambda path, f: np.save(path, squareform(f)),
    "pdist.mat": lambda path, f: savemat(path, {"d": squareform(f)}, do_compression=True),
    "matrix.RData": lambda path, f: rdata.write_rda(path, {"d": f.to_numpy()}),
}
WRITERS = LABELLED | UNLABELLED


def _for_r(frame):
    return frame.set_axis(frame.index.astype(object)).set_axis(frame.columns.astype(object), axis=1)
