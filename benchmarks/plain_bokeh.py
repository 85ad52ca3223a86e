"""The baseline of page.py: Explore's four plots as ordinary Bokeh glyphs, each source updated on a 16 ms timer.

Served with `panel serve`. It shows the same run, with trails, and neither legends nor controls.
"""

from collections import deque

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import grid
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.plotting import figure

from paretoscope.engine import Run
from paretoscope.problems import get_problem

COUNT_PAINTS = """
window.waiting ||= requestAnimationFrame(() => { window.waiting = 0; window.painted = (window.painted ?? 0) + 1 })
"""

document = curdoc()
asked = {name: values[0].decode() for name, values in document.session_context.request.arguments.items()}
run = Run(get_problem("verhoef1"), asked["algorithm"], population=int(asked["population"]))
recent, progress = deque(maxlen=3), deque(maxlen=400)
sources = {name: ColumnDataSource({"x": [], "y": []}) for name in ("X", "F", "X trail", "F trail", "lines", "curve")}
sources["curve"].js_on_change("data", CustomJS(code=COUNT_PAINTS))


def plot(height, x_range, y_range, points=None, line=None):
    made = figure(width=530, height=height, x_range=x_range, y_range=y_range, toolbar_location=None)
    made.line("x", "y", source=sources[line], alpha=0.4)
    if points:
        made.scatter("x", "y", source=sources[points], size=5, color="crimson")
    return made


def show(name, paths):
    points = np.concatenate([paths, np.full((len(paths), 1, 2), np.nan)], axis=1).reshape(-1, 2)
    sources[name].data = {"x": points[:, 0], "y": points[:, 1]}


def frame():
    it = run.step()
    recent.append(it)
    progress.append((len(progress), it.hypervolume))
    for space in "XF":
        sources[space].data = dict(zip("xy", getattr(it, space).T, strict=True))
        show(f"{space} trail", np.stack([getattr(old, space) for old in recent], axis=1))
    heights = np.hstack([it.X, it.F])[:120]
    show("lines", np.stack([np.broadcast_to(np.arange(4), heights.shape), heights], axis=-1))
    show("curve", np.array([progress]))


top = [plot(360, (0, 1), (0, 1), "X", "X trail"), plot(360, (0, 1.3), (0, 1.3), "F", "F trail")]
bottom = [plot(210, (0, 3), (0, 1.3), line="lines"), plot(210, (0, 400), (1.3, 1.4), line="curve")]
document.add_root(grid([top, bottom]))
document.add_periodic_callback(frame, 16)
