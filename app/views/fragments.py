"""The page's files in `static/`: HTML templates (which escape every value), scripts and styles."""

import base64
import json
import math
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

import paretoscope.static

STATIC = Path(paretoscope.static.__file__).parent


def number(value: float | None, digits: int = 5) -> str:
    """A value for people to read."""
    if value is None or math.isnan(value):
        return "–"
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}".replace("-", "−")
    return f"{value + 0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def telling_digits(values: Collection[float]) -> int:
    """The fewest digits, from 3 to 6, at which as many of the values read differently as at 6."""
    return max(range(3, 7), key=lambda digits: len({number(value, digits) for value in values}))


def numbers(values: Any) -> str:
    """One number or several, for a field."""
    return ", ".join(f"{value:.5g}" for value in np.ravel(values))


def breakable(name: str) -> Markup:
    """A name that may go on to the next line after an underscore."""
    return Markup("_<wbr>").join(name.split("_"))


@cache
def logo() -> Markup:
    return Markup((STATIC / "icons" / "logo.svg").read_text("utf-8").strip())


@cache
def styles() -> Markup:
    return Markup("\n".join(path.read_text("utf-8") for path in sorted((STATIC / "css").glob("*.css"))))


@cache
def import_map() -> Markup:
    """Every script as a module named "#folder/file". They travel inside the page, which needs no route."""

    def address(path: Path) -> str:
        source = path.read_bytes() + f"\n//# sourceURL=paretoscope/{path.name}".encode()
        return "data:text/javascript;base64," + base64.b64encode(source).decode()

    modules = {f"#{path.parent.name}/{path.stem}": address(path) for path in sorted((STATIC / "js").glob("*/*.js"))}
    return Markup(json.dumps({"imports": modules}))


TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(STATIC / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    undefined=jinja2.StrictUndefined,
)
TEMPLATES.filters |= {"number": number, "numbers": numbers, "count": "{:,}".format, "breakable": breakable}
TEMPLATES.globals |= {"logo": logo, "styles": styles, "import_map": import_map, "log10": math.log10}
TEMPLATES.filters["telling_digits"] = telling_digits


def render(template: str, /, **values: Any) -> str:
    return TEMPLATES.get_template(f"{template}.html").render(values)
