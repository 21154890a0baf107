"""Templates in files."""

from typing import Any

import pennylane as qp

from pl_nand.arguments import choice
from pl_nand.files import PathLike, load_document, plain_value, restored_value, save_document
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.recipe import TEMPLATES
from pl_nand.templates.template import Template, folded
from pl_nand.templates.walk_template import numpy_params


def save(op: Template, path: PathLike) -> None:
    """Write a template as JSON, replacing any old file in one step.

    Its angles come back bit for bit, so a search is paid for once. A template that holds your own
    oracle cannot be saved, because loading runs no code.

    Args:
        op: The template.
        path: The file to write.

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
    """Read a template that `save` wrote, with this release or an earlier one.

    No code in the file is run. In a QNode, the template is applied.

    Args:
        path: The JSON file.
    """
    op: Template = load_document(
        path, "Template", lambda saved: from_fields(saved, saved["version"])
    )
    return op.queue() if qp.QueuingManager.recording() else op


def to_fields(op: Template) -> dict[str, Any]:
    """Return a template's class name, wires, keywords and angles."""
    settings = dict(op.hyperparameters)
    work_wires = settings.pop("work_wires")
    return {
        "template": op.name,
        "wires": plain_value(tuple(op.system_wires), "wires"),
        "work_wires": plain_value(tuple(work_wires), "wires"),
        "settings": {name: plain_value(value, name) for name, value in settings.items()},
        "params": [param.tolist() for param in numpy_params(op)],
    }


def from_fields(fields: dict[str, Any], version: int) -> Template:
    """Return the template that `to_fields` described, in a file of the given format version."""
    kind = TEMPLATES[choice("template", fields["template"], TEMPLATES)]
    settings = fields["settings"]
    if version == 1 and "graph" in settings:
        # Version 1 knew one graph among the keywords, and did not name it.
        settings = {**settings, "graph": {"kind": "NandGraph", **settings["graph"]}}
    keywords = {name: restored_value(value) for name, value in dict(settings).items()}
    wires, work_wires = (list(restored_value(fields[key])) for key in ("wires", "work_wires"))
    with untraced():
        op: Template = kind(*fields["params"], wires=wires, work_wires=work_wires, **keywords)
    return op
