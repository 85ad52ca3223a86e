"""The tabs of the page, and the panels inside them."""

from paretoscope.app.controller import Controller
from paretoscope.app.tabs.display import Display
from paretoscope.app.tabs.explore import Explore

CONTROLLERS: list[type[Controller]] = [Explore, Display]
