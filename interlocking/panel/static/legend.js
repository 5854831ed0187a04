// The legend. It has no symbols of its own: it copies one of each from the diagram, where each says what it means.

import { byId, drawing, element } from "./dom.js";

const HEADINGS = ["Track", "Points", "Signals", "T-lights", "Point controllers", "Names", "Layout"];
const WIDTH = 64, HEIGHT = 28;
const STRETCHED = ".rail:not(.onward), .roadway, .lane, .zebra, .leader, #plan-path"; // these are as long as their track

const withParts = part => [part, ...part.querySelectorAll("*")];

function copyOf(part) {
  const copy = part.cloneNode(true);
  for (const each of withParts(copy)) {
    if (each.matches(STRETCHED)) each.setAttribute("d", "M0,0 40,0");
    if (each.matches("#plan-limit")) each.setAttribute("d", "M0,-11 12,0 0,11");
    for (const name of ["id", "data-when"]) each.removeAttribute(name);
  }
  return copy;
}

/** An aspect is shown in its head. */
function specimen(part) {
  const svg = drawing('<svg xmlns="http://www.w3.org/2000/svg" class="diagram" aria-hidden="true"><g/></svg>');
  const item = part.closest(".item");
  svg.classList.toggle("distant", Boolean(item?.matches(".distant")));
  const heads = part.matches(".loop") ? [] : [...(item?.querySelectorAll(":scope > .head, :scope > .loop") ?? [])];
  svg.firstChild.append(...heads.map(copyOf), copyOf(part));
  return svg;
}

function frame(svg) {
  const middle = ({ x, y, width, height }) => new DOMPoint(x + width / 2, y + height / 2);
  const [symbol, ...heads] = [...svg.firstChild.children].reverse();
  for (const head of heads) if (!head.isPointInFill(middle(symbol.getBBox()))) head.remove();
  const box = svg.firstChild.getBBox(), { x, y } = middle(box);
  const scale = Math.max(1, box.width / (WIDTH - 2), box.height / (HEIGHT - 2));
  svg.setAttribute("viewBox", [x - (WIDTH * scale) / 2, y - (HEIGHT * scale) / 2, WIDTH * scale, HEIGHT * scale].join(" "));
}

function paint() {
  const parts = Map.groupBy(byId("diagram").querySelectorAll("[data-means]"), part => part.dataset.means);
  const groups = Map.groupBy(parts.keys(), means => means.split(": ")[0]);
  const row = means => element("li", specimen(parts.get(means)[0]), means.slice(means.indexOf(": ") + 2));
  const headings = [...new Set([...HEADINGS, ...groups.keys()])].filter(heading => groups.has(heading));
  byId("symbols").replaceChildren(...headings.map(heading => element("div", element("h3", heading), element("ul", groups.get(heading).map(row)))));
  byId("symbols").querySelectorAll("svg").forEach(frame);
}

export function startLegend() {
  byId("legend").ontoggle = ({ newState }) => newState === "open" && paint();
}
