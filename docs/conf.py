"""The manual as a site. From the top of the repository: sphinx-build -W -c docs . build/site

The pages are plain Markdown, so that they read well in the repository. What only a site has, the
sidebar and the links from a name to its reference, is added here. The build runs the tutorials,
which takes minutes; `-D nb_execution_mode=off` skips that.
"""

import os
import posixpath
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

import pl_nand

TUTORIALS = sorted(
    Path(__file__).parent.parent.glob("tutorials/*.py"),
    key=lambda path: int(path.stem.split("_")[0]),
)
SIDEBAR = {
    "Guides": (
        "refinement graphs coined training costs fault_tolerance hardware formulas algorithms"
    ),
    "Tutorials": " ".join(f"../tutorials/{path.stem}" for path in TUTORIALS),
    "Look up": "reference conventions templates files saving interfaces tools limits upgrading",
    "How it works": "circuits paper runway benchmarks architecture",
}
NOTEBOOK_HEADER = """# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["remove-cell"]
get_ipython().ast_node_interactivity = "none"

"""
"""Makes a script a notebook that, like the script, shows only what it prints and draws."""
SHARED_METHODS = {"adjacency", "laplacian", "with_angles", "with_edges", "with_potential"}

project = "pl_nand"
release = pl_nand.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/reference/*.rst", "tutorials/*.py"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3

nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 1200
nb_execution_raise_on_error = True
nb_merge_streams = True
# Any backend but the notebook's own would leave the figures out.
os.environ.pop("MPLBACKEND", None)

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"pl_nand {release}"
# At this size, a line of 100 characters fits on the page.
html_theme_options = {"light_css_variables": {"code-font-size": "72%"}}
html_show_copyright = False
html_copy_source = False


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("source-read", add_notebook_header)
    app.connect("doctree-read", link_public_names)
    app.connect("build-finished", copy_front_page)


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Hang the sidebar's pages under the README, and the reference's under its overview."""
    if page == root_doc:
        for caption, names in SIDEBAR.items():
            pages = [posixpath.normpath(f"docs/{name}") for name in names.split()]
            source[0] += toctree(pages, f":caption: {caption}")
    elif page == "docs/reference":
        source[0] += toctree(re.findall(r"^## \[.*\]\((.*)\.rst\)", source[0], re.MULTILINE))


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["\n```{toctree}", ":hidden:", *options, "", *pages, "```\n"])


def add_notebook_header(app: Sphinx, page: str, source: list[str]) -> None:
    if page.startswith("tutorials/"):
        source[0] = NOTEBOOK_HEADER + source[0]


def link_public_names(app: Sphinx, doctree: nodes.document) -> None:
    """Link each public name that is set as code to its entry in the reference."""
    for code in list(doctree.findall(nodes.literal)):
        name = code.astext().removeprefix("nand.").removeprefix("op.").partition("(")[0]
        if not isinstance(code.parent, nodes.paragraph):
            continue
        if name.partition(".")[0] in pl_nand.__all__ or name.startswith("plot."):
            target = {"reftarget": f"pl_nand.{name}"}
        elif name in SHARED_METHODS:
            target = {"reftarget": name, "refspecific": True}
        else:
            continue
        link = pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", **target)
        code.replace_self(link)


def copy_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.name == "html":
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))
