// Every use of a private BokehJS API. `app/server/internals.py` is its twin on the server.

function eventually(find) {
  return new Promise((resolve) => {
    const look = () => {
      const found = find()
      found ? resolve(found) : setTimeout(look, 10)
    }
    look()
  })
}

let bokehDocument = null

const make = (type, values = {}) => new (Bokeh.require("base").default_resolver.get(type))(values)

// One tick gives no scale, and on a short axis Bokeh's rounded interval can leave no more.
function makeTicker() {
  const ticker = make("BasicTicker", { desired_num_ticks: 5, num_minor_ticks: 0 })
  const rounded = ticker.get_interval.bind(ticker)
  ticker.get_interval = (low, high, wanted) => {
    const interval = rounded(low, high, wanted)
    const enough = Math.floor(high / interval) > Math.ceil(low / interval)
    return enough || wanted > 4 ? interval : ticker.get_interval(low, high, wanted + 1)
  }
  return ticker
}

// Bokeh's share of a plot: axes, grid and layout. It is built offstage, and then moves to its `data-plot`.
/** @type {(name: string) => Promise<any>} */
export async function figureView(name) {
  bokehDocument ??= eventually(() => window.Bokeh).then(async () => {
    const made = new (Bokeh.require("document").Document)()
    made.config.setv({ notifications: null })
    await Bokeh.embed.add_document_standalone(made, document.getElementById("figures"))
    return made
  })
  const owner = await bokehDocument
  const figure = make("Plot", { name, x_range: make("Range1d"), y_range: make("Range1d"), sizing_mode: "stretch_both", toolbar_location: null })
  for (const [dimension, side] of ["below", "left"].entries()) {
    const ticker = makeTicker()
    const formatter = make("CustomJSTickFormatter", { code: "return paretoscope.tickLabel(tick, ticks, ticker.tags[0])", args: { ticker } })
    figure.add_layout(make("LinearAxis", { ticker, formatter }), side)
    figure.add_layout(make("Grid", { dimension, ticker }))
  }
  owner.add_root(figure)
  return eventually(() => {
    const view = Bokeh.index.get(figure)
    return view?.has_finished() && view
  })
}

// Both run inside Bokeh's own painting, so its PNG and SVG exports include them.
/** @type {(view: any, underAxes: (ctx: Pen) => void, overAxes: (ctx: Pen) => void) => void} */
export function paintWith(view, underAxes, overAxes) {
  // Bokeh asks the style sheet before every use of a colour or font (bokeh#15286). Ours are all set on the models.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  view._paint_outline = underAxes
  view._paint_overlays = overAxes
}

/** @type {(view: any) => void} */
export function repaintAll(view) {
  view.invalidate_painters()
  view.repaint()
}

// Skips the axes, which cost several milliseconds a plot.
/** @type {(view: any) => void} */
export function repaintOverlay(view) {
  const { overlays } = view.canvas_view
  view._paint_overlays(overlays.prepare())
  overlays.finish()
}

// Something to paint on, "png" or "svg", with `ctx`, `canvas` and `to_blob()`.
/** @type {(type: string, width: number, height: number) => {ctx: Pen, canvas: any, to_blob(): Promise<Blob>}} */
export function surface(type, width, height) {
  const { CanvasLayer } = Bokeh.require("core/util/canvas")
  const layer = new CanvasLayer(type === "svg" ? "svg" : "canvas", false)
  layer.resize(width, height)
  return layer
}

/** @type {(view: any, ctx: Pen) => void} */
export function paintOnto(view, ctx) {
  view.force_paint(() => {
    view._paint_primary(ctx)
    view._paint_overlays(ctx)
  })
}
