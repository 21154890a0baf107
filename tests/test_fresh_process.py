import subprocess
import sys

import pytest

# Classes register themselves when they are imported, which a long test run would hide.
PROGRAM = """
import importlib, pkgutil, pl_nand
from pl_nand.files import Savable
from pl_nand.templates.recipe import TEMPLATES

at_first = {*Savable.kinds, *TEMPLATES}
for module in pkgutil.walk_packages(pl_nand.__path__, "pl_nand."):
    if module.name not in ("pl_nand.__main__", "pl_nand.plot"):
        importlib.import_module(module.name)
print(sorted({*Savable.kinds, *TEMPLATES} - at_first))
"""


@pytest.mark.slow
def test_all_that_a_file_can_name_is_known_after_the_import():
    result = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert result.stdout == "[]\n", result.stderr
