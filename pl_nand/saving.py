"""Templates in files."""

import pennylane as qp

from pl_nand.files import PathLike, load_document, save_document
from pl_nand.templates.fields import from_fields, to_fields
from pl_nand.templates.template import Template, folded


def save(op: Template, path: PathLike) -> None:
    """Write a template as JSON, replacing any old file in one step.

    Its angles come back bit for bit, so a search is paid for once. A template that holds your own
    oracle cannot be saved, because loading runs no code.

    Example:
        >>> nand.save(nand.evolve(nand.Line(128), 0.5), "line.json")
        >>> nand.load("line.json").graph
        Line(128, layout='gray')
    """
    op = folded(op)
    if not isinstance(op, Template):
        hint = "; it has a save method of its own" if hasattr(op, "save") else ""
        raise TypeError(f"op must be a pl_nand template, got {op!r:.60}{hint}")
    save_document(path, "Template", to_fields(op))


def load(path: PathLike) -> Template:
    """Read what `save` wrote. No code in the file is run. In a QNode, the template is applied."""
    op: Template = load_document(
        path, "Template", lambda saved: from_fields(saved, saved["version"])
    )
    return op.queue() if qp.QueuingManager.recording() else op
