// The address bar: it holds a link to the set-up, and Back and Forward step through set-ups.

import { storeNewAddress } from "#page/memory"
import { act, listen } from "#page/wire"

const WRITE_MS = 150 // browsers limit how often the address may change
const LONGEST_QUERY = 2000
const ownParameters = new URLSearchParams()
const entry = { ...history.state } // link, and the key, which so never gets into a link
let [place, moved, timer, pressed] = [null, false, 0, false]

// A new address costs the browser a frame or two, so it waits for the end of a drag.
for (const type of ["gotpointercapture", "lostpointercapture"]) addEventListener(type, () => (pressed = type === "gotpointercapture"), true)

// Servers refuse a long request, so a long set-up goes after the #, which only the browser sees.
export function address() {
  if (!entry.link) return location.href
  const long = entry.link.length > LONGEST_QUERY
  const query = [long ? "" : entry.link, String(ownParameters)].filter(Boolean).join("&")
  return `${location.origin}${location.pathname}?${query}${long ? `#${entry.link}` : ""}`
}

function write() {
  timer = pressed ? setTimeout(write, WRITE_MS) : 0
  if (pressed) return
  const onward = moved && history.state?.link && history.state.link !== entry.link
  moved = false
  try {
    history[onward ? "pushState" : "replaceState"](entry, "", address())
    storeNewAddress()
  } catch {} // a page inside a notebook has no address
}

// `step` makes it a step for Back to undo, if the link changes.
/** @type {(values: {link?: string, key?: string, teacher?: string}, step?: boolean) => void} */
export function note(values, step = false) {
  Object.assign(entry, values)
  moved ||= step
  if (!timer && entry.link) timer = setTimeout(write, WRITE_MS)
}

/** @type {(name: string, value: string) => void} */
export function setOwnParameter(name, value) {
  value ? ownParameters.set(name, value) : ownParameters.delete(name)
  note({})
}

listen("link", (link, message) => {
  note({ link }, place !== null && message.place !== place)
  place = message.place
})
listen("welcome", ({ key, known }) => {
  const [first, how] = [place === null, /** @type {any} */ (performance.getEntriesByType("navigation")[0])?.type]
  if (first && known && key === entry.key) {
    act("page.pause")
    if (how === "back_forward" && entry.link) act("undo.revisit", { link: entry.link })
  }
  note({ key })
})

addEventListener("popstate", ({ state }) => {
  // Without a state it is a link typed after the #; with another key, a step between following and a copy.
  if (!state?.key || state.key !== entry.key) return location.reload()
  clearTimeout(timer)
  ;[timer, moved, entry.link] = [0, false, state.link]
  storeNewAddress()
  act("undo.revisit", { link: state.link })
})
