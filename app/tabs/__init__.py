"""The tabs of the page, and the panels inside them."""

from paretoscope.app.controller import Controller
from paretoscope.app.tabs.benchmark import Benchmark
from paretoscope.app.tabs.compare import Compare
from paretoscope.app.tabs.display import Display
from paretoscope.app.tabs.explore import Explore
from paretoscope.app.tabs.files import Files
from paretoscope.app.tabs.films import Films
from paretoscope.app.tabs.formula import Formula
from paretoscope.app.tabs.fronts import Fronts
from paretoscope.app.tabs.lessons import Lessons

CONTROLLERS: list[type[Controller]] = [Explore, Compare, Benchmark, Lessons, Display, Formula, Fronts, Files, Films]
