// What this tab knows of its visit: the key to it, and enough to rebuild it on a server that has restarted.

import { listen } from "#page/wire"

const NAME = "paretoscope-visit-1"
const STORE_MS = 1000

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(NAME)) ?? {}
  } catch {
    return {} // storage is switched off
  }
}

// A duplicated tab inherits the storage of one that is still open, which has therefore not `released` it.
const before = stored()
const inherited = before.released === false && before.address === location.href
const key = history.state?.key ?? (inherited ? before.key : undefined)
const visit = { key, kept: key === before.key ? before.kept : null }
let [timer, address] = [0, ""]

export const kept = () => visit.kept

export const arrival = key && key === before.key && !before.released ? { copy: key } : { key }

function store(released = false) {
  timer = 0
  address = location.href
  for (const kept of [visit.kept, null]) {
    try {
      return sessionStorage.setItem(NAME, JSON.stringify({ key: visit.key, kept, address, released }))
    } catch {} // too large: the key alone still finds the run while the server is up
  }
}

// At once, since a duplicate knows itself by the stored address.
export function storeNewAddress() {
  if (address !== location.href) store()
}

// As `patches` in stream.py makes them.
function patch([path, value, start]) {
  const names = ["kept", ...path]
  const [parent, name] = [names.slice(0, -1).reduce((node, step) => node[step], visit), names.at(-1)]
  parent[name] = start === undefined ? value : parent[name].slice(0, start).concat(value)
}

listen("welcome", ({ key }) => {
  visit.key = key ?? visit.key
  store()
})
listen("kept", (patches) => {
  patches.forEach(patch)
  if (patches.length) timer ||= setTimeout(store, STORE_MS)
})
addEventListener("pagehide", () => {
  clearTimeout(timer)
  store(true)
})
