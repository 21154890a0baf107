"""What the subcommands share: two groups of flags, and the form of a report."""

import argparse


def report(**lines: object) -> None:
    """Print a line for each keyword, with the values in one column."""
    for name, value in lines.items():
        print(f"{name.replace('_', ' ') + ':':<14}{value}")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """Add ``--encoding``."""
    parser.add_argument("--encoding", help="such as cp1252 (default: UTF-8, UTF-16 or UTF-32)")


def add_device(parser: argparse.ArgumentParser, alternative: str, seed: int | None) -> None:
    """Add ``--device``, whose help ends with ``alternative``, ``--shots`` and ``--seed``."""
    summary = f"a PennyLane device (default lightning.qubit){alternative}"
    parser.add_argument("--device", default="lightning.qubit", help=summary)
    parser.add_argument("--shots", type=int, help="shots per circuit (default: exact)")
    parser.add_argument("--seed", type=int, default=seed, help="makes the run repeatable")
