// Building the page. Text goes in only as text nodes, so no name can become markup.

export const byId = id => document.getElementById(id);

/** `element("p.bad", {title}, "text", child)`. False children are left out. */
export function element(kind, ...contents) {
  const [name, ...classes] = kind.split(".");
  const made = document.createElement(name);
  made.classList.add(...classes);
  for (const content of contents.flat(Infinity)) {
    if (content?.constructor === Object) Object.assign(made, content);
    else if (content || content === 0) made.append(content);
  }
  return made;
}

export const link = (text, onclick) => element("button.link", { onclick, type: "button" }, text);

export const tableRow = (cell, ...contents) => element("tr", contents.map(content => element(cell, content)));

/** Changes only what differs, so that a button is never replaced under the pointer without need. */
export function fill(parent, ...contents) {
  merge(parent, element("div", contents));
}

function merge(old, fresh) {
  const children = [...fresh.childNodes];
  children.forEach((child, index) => {
    const there = old.childNodes[index];
    if (!there) old.append(child);
    else if (!sameShell(there, child)) there.replaceWith(child);
    else if (child.nodeType === Node.ELEMENT_NODE) {
      there.onclick = child.onclick;
      there.onchange = child.onchange;
      merge(there, child);
    }
  });
  while (old.childNodes.length > children.length) old.lastChild.remove();
}

// A button with other words is another button: a press that began on the old one must not act on it.
const sameShell = (one, two) =>
  one.nodeName === "BUTTON" ? one.isEqualNode(two) : one.cloneNode().isEqualNode(two.cloneNode());

/** SVG that the server has drawn. */
export function drawing(text) {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  return document.adoptNode(svg);
}

const DAY_MS = 86400000;
const offsetsOf = timeZone => new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
let zone = "UTC", offsets = offsetsOf(zone);

/** Every time on the page is in the site's zone, or in UTC if this browser is too old to know it. */
export function useZone(name) {
  try {
    [offsets, zone] = [offsetsOf(name), name];
  } catch {
    useZone("UTC");
  }
}

export const zoneName = () => zone;

const offsetText = ms => offsets.format(ms).match(/[+-]\d\d:\d\d/)?.[0] ?? "+00:00";
const offsetMs = ms => -Date.parse(`1970-01-01T00:00${offsetText(ms)}`);

/** A time in the hour that comes twice, when the clocks go back, carries its offset from UTC. */
export function dateAndTime(ms) {
  const own = offsetMs(ms);
  const twice = [ms - DAY_MS, ms + DAY_MS].map(offsetMs).some(other => other !== own && offsetMs(ms + own - other) === other);
  return new Date(ms + own).toISOString().slice(0, 19).replace("T", " ") + (twice ? offsetText(ms) : "");
}

export const timeOfDay = ms => dateAndTime(ms).slice(11);
