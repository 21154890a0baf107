"""The flag ``--chip``."""

import argparse
import importlib
import json
import re
from pathlib import Path
from typing import Any

import pl_nand as nand
from pl_nand.chips.chip import ChipLike
from pl_nand.files import read_text


def add_chip(parser: argparse.ArgumentParser) -> None:
    """Add ``--chip``."""
    parser.add_argument(
        "--chip",
        metavar="NAME|FILE",
        help="route on a fake backend, such as FakeTorino, or on a file's pairs of qubits",
    )


def named_chip(text: str) -> ChipLike:
    """Return the pairs in a file, or a fake backend."""
    if Path(text).expanduser().exists() or not re.fullmatch(r"(?i)fake\w+", text):
        return _pairs_in(text)
    try:
        fakes = importlib.import_module("qiskit_ibm_runtime.fake_provider")
    except ImportError:
        raise ImportError(f"--chip {text} needs the extra 'qiskit' of pl_nand") from None
    names = {
        _plain(name): name for name in dir(fakes) if hasattr(getattr(fakes, name), "backend_name")
    }
    if _plain(text) not in names:
        raise ValueError(f"--chip {text} is no file, and none of {', '.join(names.values())}")
    return getattr(fakes, names[_plain(text)])()


def chip_lines(op: Any) -> dict[str, object]:
    """Return what a report says of a routed template."""
    counts = nand.summary(op)
    lines = {"chip_qubits": " ".join(map(str, op.chip_qubits)), "error_asked": counts.asked_error}
    lines["noise"] = counts.noise and f"{counts.noise:.2f} faults a shot"
    return {name: value for name, value in lines.items() if value is not None}


def _pairs_in(path: str) -> ChipLike:
    """Read a JSON list of pairs, as Qiskit prints a coupling map, or any file of a graph."""
    if re.match(r"\s*\[", text := read_text(path)):
        try:
            return json.loads(text)
        except ValueError as error:
            raise ValueError(f"{path} is no JSON list of pairs: {error}") from None
    try:
        return nand.Network.load(path, weight=None, undirected=True).edges
    except ValueError as error:
        # The advice names flags for a graph's file, which do not apply to a chip's.
        cause = str(error).partition("; ")[0]
        raise ValueError(f"{cause}; give --chip a file with two qubits on each line") from None


def _plain(name: str) -> str:
    return name.lower().replace("_", "").removesuffix("v2")
