"""The studies that repeat published tables. Each is a module preset_NAME.py with a function `study(full)`."""

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from paretoscope.engine.studies.study import Study
from paretoscope.problems.problem import InputError

PREFIX = "preset_"


def preset_names() -> list[str]:
    modules = [module.name for module in iter_modules([str(Path(__file__).parent)])]
    names = [module.removeprefix(PREFIX).replace("_", "-") for module in modules if module.startswith(PREFIX)]
    return sorted(names, key=lambda name: (name != "thesis", name))


def get_preset(name: str, *, full: bool = False) -> Study:
    """At a quick scale, or with `full` at the source's own."""
    if name not in preset_names():
        raise InputError(f"There is no preset {name!r}. Choose from: {', '.join(preset_names())}.")
    study: Study = import_module(f"{__package__}.{PREFIX}{name.replace('-', '_')}").study(full)
    return study
