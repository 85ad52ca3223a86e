// Where the page starts. Controls listen first, since a frame's HTML holds the places for its plots.

import "#controls"
import "#files"
import "#formula"
import "#pictures"
import "#pointer"
import "#shell"
import { tickLabel } from "#ranges"
import { answered, atRest, plots, shared, tally } from "#stage"
import { connect } from "#wire"

// For Bokeh's axes, and for tests and benchmarks.
window.paretoscope = { tickLabel, answered, atRest, plots, shared, tally }

connect()
