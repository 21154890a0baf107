"""The flag ``--chip``."""

import argparse
import importlib
import re
from pathlib import Path
from typing import Any

import pl_nand as nand
from pl_nand.chips.chip import ChipLike


def add_chip(parser: argparse.ArgumentParser) -> None:
    """Add ``--chip``."""
    parser.add_argument(
        "--chip",
        metavar="NAME|FILE",
        help="route on a fake backend, such as FakeTorino, or on a file's pairs of qubits",
    )


def named_chip(text: str) -> ChipLike:
    """Return the pairs in a file, which may have any format of a graph, or a fake backend."""
    if Path(text).expanduser().exists() or not re.fullmatch(r"(?i)fake\w+", text):
        network = nand.Network.load(text, weight=None, undirected=True)
        return [(network.nodes[a], network.nodes[b]) for a, b in network.edge_list()[0].tolist()]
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


def _plain(name: str) -> str:
    return name.lower().replace("_", "").removesuffix("v2")
