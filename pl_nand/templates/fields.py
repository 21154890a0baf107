"""Templates as the plain values that a saved file holds."""

from typing import Any

from pl_nand.arguments import choice
from pl_nand.files import plain_value, restored_value
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.recipe import TEMPLATES
from pl_nand.templates.template import Template
from pl_nand.templates.walk_template import numpy_params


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
