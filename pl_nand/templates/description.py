"""Templates and graphs as the plain values that a saved file holds."""

from typing import Any

import numpy as np

from pl_nand.arguments import choice
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.template import TEMPLATES, Template
from pl_nand.templates.walk_template import numpy_params
from pl_nand.walks.graph import GRAPHS, Graph


def describe(op: Template) -> dict[str, Any]:
    """Return a template's class name, wires, keywords and angles."""
    settings = dict(op.hyperparameters)
    work_wires = settings.pop("work_wires")
    return {
        "template": op.name,
        "wires": _plain(tuple(op.system_wires), "wires"),
        "work_wires": _plain(tuple(work_wires), "wires"),
        "settings": {name: _plain(value, name) for name, value in settings.items()},
        "params": [param.tolist() for param in numpy_params(op)],
    }


def rebuild(fields: dict[str, Any], version: int) -> Template:
    """Return the template that `describe` described, in a file of the given format version."""
    kind, settings = (
        TEMPLATES[choice("template", fields["template"], TEMPLATES)],
        fields["settings"],
    )
    if version == 1 and "graph" in settings:
        # Version 1 knew one graph among the keywords, and did not name it.
        settings = {**settings, "graph": {"kind": "NandGraph", **settings["graph"]}}
    keywords = {name: _restored(value) for name, value in dict(settings).items()}
    wires, work_wires = (list(_restored(fields[key])) for key in ("wires", "work_wires"))
    with untraced():
        return kind(*fields["params"], wires=wires, work_wires=work_wires, **keywords)


def _plain(value: Any, name: str) -> Any:
    if isinstance(value, Graph):
        keywords = {key: _plain(entry, key) for key, entry in value.keywords().items()}
        return {"kind": type(value).__name__, **keywords}
    if isinstance(value, tuple):
        return [_plain(entry, name) for entry in value]
    value = value.item() if isinstance(value, np.generic) else value
    if not isinstance(value, int | float | str | None):
        raise TypeError(f"only numbers, strings and tuples can be saved as {name}, got {value!r}")
    return value


def _restored(value: Any) -> Any:
    if isinstance(value, dict):
        keywords = {key: _restored(entry) for key, entry in value.items()}
        return GRAPHS[choice("kind", keywords.pop("kind"), GRAPHS)](**keywords)
    return tuple(map(_restored, value)) if isinstance(value, list) else value
