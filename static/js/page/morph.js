// Bringing a region up to date with new HTML, without disturbing what the user is doing in it.

let pressed = null
addEventListener("pointerdown", (event) => (pressed = event.target), true)
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (pressed = null), true)

const KEPT = new Set(["open", "data-zoomed"]) // attributes that the browser owns

/** @type {(region: Element, html: string) => void} */
export function morph(region, html) {
  const template = document.createElement("template")
  template.innerHTML = html
  morphChildren(region, template.content)
}

const identity = (node) => `${node.nodeName} ${node.id ?? ""} ${node.dataset?.plot ?? node.dataset?.math ?? ""}`

function morphChildren(parent, wanted) {
  let cursor = parent.firstChild
  for (const fresh of [...wanted.childNodes]) {
    let match = cursor
    while (match && identity(match) !== identity(fresh)) match = fresh.id ? match.nextSibling : null
    if (!match) {
      parent.insertBefore(fresh, cursor)
      // Text between elements has no identity, so a stale node is dropped at once to keep the rest aligned.
      if (cursor && !cursor.id && !fresh.id) cursor = dropAndAdvance(cursor)
      continue
    }
    while (cursor !== match) cursor = dropAndAdvance(cursor)
    morphNode(match, fresh)
    cursor = match.nextSibling
  }
  while (cursor) cursor = dropAndAdvance(cursor)
}

function dropAndAdvance(node) {
  const next = node.nextSibling
  node.remove()
  return next
}

function morphNode(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue
    return
  }
  const { value, checked } = fresh
  const refused = fresh.matches("[data-enter]:has(~ .error)") // a long text stays, to be mended
  const valueBefore = node.defaultValue
  for (const { name } of [...node.attributes]) {
    if (!fresh.hasAttribute(name) && !KEPT.has(name)) node.removeAttribute(name)
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value && !KEPT.has(name)) node.setAttribute(name, value)
  }
  if (!node.matches("[data-plot], [data-math]")) morphChildren(node, fresh)
  if (node.matches("input:not([type=file]), select, textarea") && node !== pressed) {
    const typing = node === document.activeElement && node.matches("textarea, [type=text], [type=number]")
    // A field of a form is the user's until it is sent, or until the server gives it a new value.
    const unsent = node.form && !node.dataset.action && valueBefore !== undefined && valueBefore === node.defaultValue
    if (node.value !== value && !typing && !unsent && !refused) node.value = value
    if (node.checked !== checked) node.checked = checked
  }
}
