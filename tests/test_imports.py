"""A package imports from another only what that one's `__init__.py` offers."""

import ast
import subprocess
import sys

from tests.support import ROOT

# These load a framework, a solver or a plotting library, or serve one command, so their packages do not load them.
LOADED_ON_DEMAND = {
    *("operators._deap", "operators._pymoo", "solving._catalogue", "solving._what_if"),
    "reports.study._page",
}


def test_no_package_reaches_into_anothers_private_modules():
    reached = set()
    for path in (ROOT / "evosched").glob("*/**/*.py"):
        own = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            top, _, rest = (node.module or "").partition(".") if isinstance(node, ast.ImportFrom) else ("", "", "")
            if top == "evosched" and "._" in rest and not rest.startswith(f"{own}."):
                reached.add(rest)
    assert reached == LOADED_ON_DEMAND


def test_reading_a_file_loads_no_kernel():
    code = "import sys, evosched; evosched.read('house'); print('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split() == ["False"]
