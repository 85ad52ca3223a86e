// The types that the scripts name in their JSDoc. Only `make lint` reads this file.

// What the server sends: see app/views/drawing.py.

type Values = Float64Array & { shape?: number[] }

interface Layer {
  id: string
  kind: string
  points: Values
  color: string
  legend: string
  size: number
  alpha: number
  shape: string
  still: boolean
  glide: boolean
  drag: string
  tap: string
  extra: Record<string, any>
  /** Where its points are painted now. */
  shown?: Values
  move?: { from: Values; start: number; duration: number }
  turnover?: { before: Layer; gone: Values; fresh: Values; stayed: Values; start: number; duration: number; share: number }
  /** Painted without the rings of selection and hovering. */
  ghostly?: boolean
  tinted?: { style: string; canvas: HTMLCanvasElement }
}

interface Axis {
  label: string
  need: Span
  view: Span
  log: boolean
  visible: boolean
  names: string[]
}

interface Scene {
  key: string
  axes: Axis[]
  /** A layer that has not changed comes as its id. */
  layers: (Layer | string)[]
  note: string
  trails: boolean
  zoomable: boolean
  square: boolean
  watch: string
  group: string
  glides: boolean
  framing: string
  first_row: number
}

// Painting and pointing.

/** [low, high] */
type Span = number[]
/** [x, y], from the plot's top left corner. */
type Pixel = number[]
type Box = { left: number; top: number; right: number; bottom: number; width: number; height: number }
type Projected = { xs: ArrayLike<number>; ys: ArrayLike<number>; count?: number }
type Pen = CanvasRenderingContext2D
type Flat = import("#plot/space").FlatSpace
type Cube = import("#plot/space").CubeSpace
/** What only one kind of space has is absent from the other. */
type Space = Pick<Flat, "box" | "dimensions" | "direction"> &
  Partial<Omit<Flat & Cube, "project">> & {
    project(points: ArrayLike<number>): { xs: Float32Array; ys: Float32Array; count: number; nearness?: Float32Array }
  }
type Stage = { space: Space; selection: number[]; hovered: number | null; written?: { x: number; y: number; width: number; height: number }[] }
type Motion = { advanced: boolean; duration: number; jumped?: boolean }
type Gaussian = { centre: number[]; spreads: number[] }
type Gesture = { move?(at: Pixel): void; end?(at: Pixel): void; tap?(): void; cursor?: string; title?: string }
type LegendEntry = { label: string; kind: string; color?: string; shape?: string; alpha?: number }

// The page's templates decide what kind of element a selector finds, so a look-up may be any kind of control.

type Control = HTMLElement &
  Pick<HTMLInputElement, "value" | "valueAsNumber" | "defaultValue" | "checked" | "disabled" | "files" | "form" | "type" | "name" | "min" | "max"> &
  Pick<HTMLTextAreaElement, "select" | "selectionStart" | "selectionEnd" | "setSelectionRange"> &
  Pick<HTMLDialogElement, "open" | "showModal" | "close"> &
  Pick<HTMLAnchorElement, "href">

interface Document {
  getElementById(id: string): Control
}

interface ParentNode {
  querySelector(selectors: string): Control
  querySelectorAll(selectors: string): NodeListOf<Control>
}

interface Element {
  closest(selectors: string): Control
}

declare function addEventListener<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name] & { target: Control }) => unknown,
  options?: boolean | AddEventListenerOptions,
): void

declare var Bokeh: any

interface Window {
  katex?: { render(tex: string, into: Element, options: object): void }
  paretoscope: object
  slides(theme: string): Promise<(index: number) => Promise<Blob>>
}
