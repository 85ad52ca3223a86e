"""The tabs of the page, and the panels inside them."""

from paretoscope.app.controller import Controller
from paretoscope.app.tabs.display import Display
from paretoscope.app.tabs.explore import Explore
from paretoscope.app.tabs.lessons import Lessons

CONTROLLERS: list[type[Controller]] = [Explore, Lessons, Display]
