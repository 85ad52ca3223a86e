// The HTML controls. `data-action` names an action on the server, with `data-args` as its other arguments;
// `data-do` names a command of the browser's own.

import { morph } from "#page/morph"
import { act, announce, listen } from "#page/wire"

const commands = new Map()

/** @type {(name: string, run: (button: Control) => unknown) => void} */
export const command = (name, run) => commands.set(name, run)

function argumentsOf(control) {
  const named = control.getAttribute("name") ? { name: control.getAttribute("name") } : {}
  return { ...named, ...JSON.parse(control.dataset.args ?? "{}") }
}

function chosenValue(control) {
  if (control.type === "checkbox") return control.checked
  if (!("log" in control.dataset)) return control.value
  const value = Number((10 ** control.value).toPrecision(2))
  const [low, high] = JSON.parse(control.dataset.log)
  return String(Math.min(high, Math.max(low, "whole" in control.dataset ? Math.round(value) : value)))
}

const send = (control) => act(control.dataset.action, { ...argumentsOf(control), value: chosenValue(control) })

/** @type {(file: Blob & {name?: string}) => Promise<{name: string, content: string}>} */
export function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject })
    reader.onload = () => resolve({ name: file.name, content: file.size ? String(reader.result).split(",").at(-1) : "" })
    reader.readAsDataURL(file)
  })
}

/** @type {(input: Control) => boolean} */
export function withinLimit(input) {
  const most = Number(input.dataset.maxBytes)
  const tooLarge = [...input.files].reduce((total, file) => total + file.size, 0) > most
  if (tooLarge) announce({ notice: `That is too large: the limit for an upload is ${most / 1e6} MB.` })
  return !tooLarge
}

async function upload(input) {
  const files = [...input.files]
  if (files.length && withinLimit(input)) {
    act(input.dataset.action, { ...argumentsOf(input), files: await Promise.all(files.map(asBase64)) })
  }
  input.value = ""
}

addEventListener("click", (event) => {
  const button = event.target.closest("button[data-action], [data-do]")
  if (button?.dataset.action) act(button.dataset.action, argumentsOf(button))
  if (button?.dataset.do) commands.get(button.dataset.do)(button)
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (button || !menu.contains(event.target)) menu.open = false
  }
})

addEventListener("input", ({ target }) => {
  if (!target.dataset.action) return
  const twin = target.dataset.twin && document.getElementById(target.dataset.twin)
  if (twin) twin.value = chosenValue(target)
  if ("live" in target.dataset) act(target.dataset.action, { ...argumentsOf(target), value: chosenValue(target) }, true)
})

addEventListener("change", ({ target }) => {
  if (!target.dataset.action) return
  if (target.type === "file") upload(target)
  else if (!("enter" in target.dataset) || target.value !== target.defaultValue) send(target)
})

// Enter sends a text area with `data-enter`, as it does a field of one line. Leaving it then sends nothing more.
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing || !event.target.matches("[data-enter]")) return
  event.preventDefault()
  send(event.target)
})

addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (/** @type {Element} */ (event.target))
  if (!form.dataset.action) return
  event.preventDefault()
  act(form.dataset.action, { ...argumentsOf(form), ...Object.fromEntries(new FormData(form)) })
})

// Space belongs to a control that the keyboard has reached, and not to one that was last clicked.
let clicked = null
addEventListener("pointerdown", ({ target }) => (clicked = target.closest?.("label")?.querySelector("input") ?? target.closest?.("input, select, summary, a")), true)
addEventListener("keydown", ({ key }) => key === "Tab" && (clicked = null), true)

// `data-key` on a visible button is its shortcut.
addEventListener("keydown", (event) => {
  const ownKeys = "textarea, select, [type=text], [type=number], dialog *"
  const leftBehind = event.target === clicked && !event.target.matches("textarea, [type=text], [type=number], [type=range], dialog *")
  const ownSpace = event.key === " " && event.target.matches("button, summary, a, [type=checkbox]")
  const ownArrows = event.key.startsWith("Arrow") && event.target.matches("input")
  const typed = event.target.matches(ownKeys) && !(event.key === " " && event.target.matches("input.short"))
  const owned = (typed || ownSpace || ownArrows) && !(leftBehind && (event.key === " " || event.target.matches("input")))
  if (event.ctrlKey || event.metaKey || event.altKey || owned) return
  const buttons = document.querySelectorAll(`[data-key="${CSS.escape(event.key.toLowerCase())}"]`)
  const button = [...buttons].find((each) => each.checkVisibility())
  if (button) {
    event.preventDefault()
    if (leftBehind) event.target.blur()
    button.click()
  }
})

// `data-chord` lists the keys that press a button together with Ctrl or ⌘. A text field keeps its own.
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("textarea, dialog *")) return
  if (event.target.matches("[type=text], [type=number]") && event.target.value !== event.target.getAttribute("value")) return
  const button = document.querySelector(`[data-chord~="${CSS.escape(`${event.shiftKey ? "shift+" : ""}${event.key.toLowerCase()}`)}"]`)
  if (button?.checkVisibility()) {
    event.preventDefault()
    event.target.blur()
    button.click()
  }
})

// A button that was clicked lets go of the focus, or Space would press it again.
addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur())

// A formula that is a little too long shrinks to fit, and a much longer one scrolls.
const SMALLEST_FORMULA = 0.8
const fitting = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const line = /** @type {HTMLElement} */ (target.firstElementChild)
    if (!target.isConnected) fitting.unobserve(target)
    else if (line?.offsetWidth) {
      const scale = Math.min(1, Math.max(SMALLEST_FORMULA, (target.clientWidth - 1) / line.offsetWidth))
      Object.assign(line.style, { scale, marginRight: `${(scale - 1) * line.offsetWidth}px` })
    }
  }
})

function typeset(region) {
  for (const formula of region.querySelectorAll("[data-math]:empty")) {
    window.katex?.render(formula.dataset.math, formula, { output: "mathml", throwOnError: false, strict: false })
    if (formula.matches(".formulas > *")) fitting.observe(formula)
    // Browsers leave no room around the name of a function.
    for (const applied of [...formula.querySelectorAll("mo")].filter((sign) => sign.textContent === "\u2061")) {
      applied.previousElementSibling?.style.setProperty("margin", "0 0.17em")
    }
  }
}

listen("panels", (panels) => {
  for (const [id, html] of Object.entries(panels)) {
    const region = document.getElementById(id)
    morph(region, html)
    typeset(region)
  }
})
