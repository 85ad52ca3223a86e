"""The table of public names in docs/api.md is what the modules offer."""

import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_each_public_module_exports_exactly_its_documented_names():
    rows = re.findall(r"^\| `(paretoscope[\w.]*)` \| (.*) \|$", (ROOT / "docs" / "api.md").read_text("utf-8"), re.M)
    assert {"paretoscope.problems", "paretoscope.engine", "paretoscope.app"} <= dict(rows).keys()
    for name, listed in rows:
        module = import_module(name)
        assert sorted(re.findall(r"`(\w+)`", listed)) == sorted(module.__all__), name
        assert all(callable(getattr(module, public)) for public in module.__all__), name
