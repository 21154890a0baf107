"""Matrices as ``numpy.save`` and ``scipy.sparse.save_npz`` write them. Nothing is unpickled."""

import io
import tokenize
import zipfile
import zlib
from typing import Any

import numpy as np
from scipy import sparse

from pl_nand.networks.readers.reading import Reading, numbered
from pl_nand.networks.sources import Source

ARRAY_FORMATS = ("npy", "npz")
_DAMAGE = (
    EOFError,
    MemoryError,
    OSError,
    RuntimeError,
    SyntaxError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def array_format(data: bytes) -> str | None:
    """Return the format of a file's content, if it is one of NumPy's."""
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    # A zip archive starts with the name of its first member.
    return "npz" if data.startswith(b"PK\x03\x04") and b".npy" in data[:300] else None


def read_array(data: bytes, reading: Reading) -> Source:
    """Return the graph of the adjacency matrix, on the nodes 0, 1, ..."""
    if (found := array_format(data)) != reading.format:
        raise ValueError(f"it is not in the format {reading.format!r}; leave the format out")
    try:
        matrix = (
            _unpacked(data) if found == "npz" else np.load(io.BytesIO(data), allow_pickle=False)
        )
    except _DAMAGE as error:
        raise ValueError(f"it is damaged: {error}") from None
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise ValueError(f"it is damaged: {error}") from None
        raise ValueError(
            "it holds Python objects, which are never unpickled; save an array of numbers with "
            "numpy.save, or a sparse matrix with scipy.sparse.save_npz"
        ) from None
    if matrix.dtype.kind not in "biufc" or matrix.ndim != 2 or len(set(matrix.shape)) > 1:
        raise ValueError(
            f"it must hold a square matrix of numbers, got {matrix.dtype} of shape {matrix.shape}; "
            "save a list of edges as text, with numpy.savetxt"
        )
    return reading.matrix(range(len(numbered(matrix.shape[0]))), matrix)


def _unpacked(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        if len(archive.files) == 1:
            return np.asarray(archive[archive.files[0]])
        if "format" not in archive.files:
            raise TypeError(f"it holds the arrays {archive.files!r:.60}; save the matrix alone")
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's own code trusts the indices.
    return matrix
