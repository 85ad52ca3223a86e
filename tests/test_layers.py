"""Imports go one way: app, engine, problems."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DISPLAY = ("paretoscope.app", "panel", "panel_material_ui", "bokeh")
FORBIDDEN = {"engine": DISPLAY, "problems": (*DISPLAY, "paretoscope.engine"), "app": ()}


def imports(source, package):
    """The full name of everything that the source imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_form_of_import_is_seen():
    source = "import bokeh.io\nfrom paretoscope import app\ndef late():\n    from ..engine import run"
    assert [*imports(source, "paretoscope.problems")] == ["bokeh.io", "paretoscope.app", "paretoscope.engine.run"]


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_nothing_above_it_and_no_folder_by_its_bare_name(layer):
    paths = sorted((ROOT / layer).rglob("*.py"))
    assert paths
    forbidden = tuple(f"{name}." for name in (*FORBIDDEN[layer], *FORBIDDEN))
    for path in paths:
        package = ".".join(["paretoscope", *path.relative_to(ROOT).parent.parts])
        names = imports(path.read_text(encoding="utf-8"), package)
        assert not [name for name in names if f"{name}.".startswith(forbidden)], path


def test_the_engine_loads_no_display_library_or_optional_extra():
    code = "import sys, paretoscope.engine; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "paretoscope.engine.run" in loaded
    assert not {*DISPLAY, "pymoo", "dask"} & {*loaded}
