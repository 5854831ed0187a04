// The track diagram: painting it, setting routes by entrance and exit, and moving about it by pointer or keys.

import { askOperator, give, say } from "./commands.js";
import { byId, drawing, element } from "./dom.js";
import { offerPiece } from "./movement.js";
import { change, choose, may, onChange, scene, slotIsOn } from "./scene.js";

const ENTRANCE_MS = 10000; // a forgotten entrance must not turn a later click into a route
const LARGEST = 1.9; // screen pixels for each of the drawing's
const ZOOM_STEP = 0.66, PAN_PX = 80;
const WIDE = 1.9; // a drawing that is less than this many times as wide as it is high stands beside the cards
const SPARE_PX = 16; // of the drawing's own margin, above and below

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PLAN = `<g xmlns="http://www.w3.org/2000/svg" id="plan">
<path id="plan-path" class="plan" data-means="Track: path of a planned movement"/>
<path id="plan-limit" class="plan limit" data-means="Track: limit of a planned movement"/></g>`;

const holder = byId("diagram");
let picture, svg, whole, view, parts = [], items = [], lapse, dragged = false;

function load() {
  picture = scene.picture;
  svg = drawing(picture.svg);
  svg.classList.add("diagram");
  const literal = word => [Number(word.replace("!", "")), word[0] !== "!"];
  parts = [...svg.querySelectorAll("[data-when]")].map(part => {
    const terms = part.dataset.when.split("|").map(term => term.split(" ").filter(Boolean).map(literal));
    return { part, terms };
  });
  svg.append(drawing(PLAN));
  items = [...svg.querySelectorAll("[data-subject]")];
  (svg.querySelector(".signal") ?? items[0])?.setAttribute("tabindex", 0);
  whole = svg.getAttribute("viewBox").split(" ").map(Number);
  document.body.classList.toggle("tall", items.length > 0 && whole[2] < WIDE * whole[3]);
  holder.replaceChildren(items.length ? svg : element("p.dim", "This site has rules and no track."));
  fit();
}

const routesFrom = signal => picture.routes.filter(route => route.entry === signal);

function paint() {
  if (!scene.picture) return;
  if (scene.picture !== picture) load();
  for (const { part, terms } of parts) {
    part.classList.toggle("on", terms.some(term => term.every(([slot, on]) => slotIsOn(slot) === on)));
  }
  const plan = scene.showing === "live" ? scene.plan : null;
  const [path, limit] = svg.lastChild.children;
  for (const [part, shape] of [[path, plan?.path], [limit, plan?.limit]]) {
    if (part.getAttribute("d") !== (shape ?? "")) part.setAttribute("d", shape ?? "");
  }
  const exits = may("controller") ? routesFrom(scene.entrance).map(route => route.exit) : [];
  for (const item of items) {
    item.classList.toggle("chosen", item.dataset.subject === scene.chosen);
    item.classList.toggle("exit", exits.includes(item.dataset.subject));
  }
}

async function setRoute(routes) {
  const names = routes.map(route => route.name);
  const index = names.length > 1 ? await askOperator("Which route?", "", names) : 0;
  if (index !== null) give(picture.commandsOf.get(names[index]).find(c => c.tag === `${names[index]}.request`));
}

function pressed(target, byKey = false) {
  const item = target.closest("[data-subject]");
  const subject = item?.dataset.subject;
  const routes = routesFrom(scene.entrance).filter(route => route.exit === subject);
  const again = subject === scene.entrance;
  dropEntrance();
  if (routes.length && may("controller")) return setRoute(routes);
  if (item?.classList.contains("end")) return;
  choose(subject ?? null);
  if (item?.dataset.piece) offerPiece(item.dataset.piece);
  if (!again && routesFrom(subject).length && may("controller")) {
    change({ entrance: subject });
    const how = byKey ? "go to a marked exit with the arrow keys, and press Enter" : "click a marked exit";
    say(`Entrance ${subject}: to set a route, ${how}. Esc lets go.`, "prompt");
    lapse = setTimeout(dropEntrance, ENTRANCE_MS);
  }
}

function dropEntrance() {
  clearTimeout(lapse);
  if (byId("answer").className === "prompt") say("");
  change({ entrance: null });
}

function look(box) {
  view = box;
  svg?.setAttribute("viewBox", box.join(" "));
}

function fit() {
  if (!whole) return;
  if (matchMedia("print").matches) return look(whole);
  const [x, y, width, height] = whole;
  const spare = Math.max(0, holder.clientWidth / LARGEST - width);
  look([x - spare / 2, y + SPARE_PX, width + spare, height - 2 * SPARE_PX]);
}

function zoom(factor, clientX, clientY) {
  if (!svg.isConnected) return;
  const at = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  const [x, y, width, height] = view;
  if (factor > 1 && width * factor >= whole[2]) return fit();
  if (width * factor < 300) return;
  look([at.x - (at.x - x) * factor, at.y - (at.y - y) * factor, width * factor, height * factor]);
}

function middleOf(part) {
  const { x, y, width, height } = part.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

/** A piece of track is where its name is, since curves that cross can have the same middle. */
const placeOf = item => middleOf(item.querySelector("rect.touch") ?? item.querySelector(".touch"));

function zoomBy(factor) {
  if (svg) zoom(factor, ...(items.includes(document.activeElement) ? placeOf(document.activeElement) : middleOf(holder)));
}

function pan(rightPx, downPx) {
  const scale = svg.getScreenCTM().a;
  look([view[0] + rightPx / scale, view[1] + downPx / scale, view[2], view[3]]);
}

/** The nearest item that way. While an entrance waits, the arrows go round its exits. */
function neighbour(from, [right, down]) {
  const exits = items.filter(item => item.classList.contains("exit"));
  if (exits.length) return exits.at((Math.max(exits.indexOf(from), right + down > 0 ? -1 : 0) + right + down) % exits.length);
  const [fromX, fromY] = placeOf(from);
  const costs = items.map(item => {
    const [x, y] = placeOf(item), ahead = (x - fromX) * right + (y - fromY) * down;
    return ahead > 1 ? ahead + 2 * Math.abs((x - fromX) * down + (y - fromY) * right) : Infinity;
  });
  return costs.some(Number.isFinite) ? items[costs.indexOf(Math.min(...costs))] : from;
}

/** The diagram is one stop for Tab, at the item that last had the focus. */
function focused({ target }) {
  if (!items.includes(target)) return;
  for (const item of items) item.setAttribute("tabindex", item === target ? 0 : -1);
  const [x, y] = placeOf(target), [middleX, middleY] = middleOf(holder);
  const outside = Math.abs(x - middleX) > holder.clientWidth / 2 - 20 || Math.abs(y - middleY) > holder.clientHeight / 2 - 20;
  if (outside && view[2] < whole[2] && target.matches(":focus-visible")) pan(x - middleX, y - middleY);
}

function keyed(event) {
  const { key, target } = event, arrow = ARROWS[key];
  if (event.ctrlKey || event.metaKey || event.altKey || !items.includes(target)) return;
  if (arrow && event.shiftKey) pan(arrow[0] * PAN_PX, arrow[1] * PAN_PX);
  else if (arrow) neighbour(target, arrow).focus({ preventScroll: true });
  else if (key === "Enter" || key === " ") event.repeat || pressed(target, true);
  else if (key === "+" || key === "=") zoomBy(ZOOM_STEP);
  else if (key === "-") zoomBy(1 / ZOOM_STEP);
  else if (key === "0") fit();
  else return;
  event.preventDefault();
}

function drag(event) {
  dragged ||= event.buttons === 1 && Math.hypot(event.movementX, event.movementY) > 2 && view?.[2] < whole?.[2];
  if (!dragged || !event.buttons) return;
  pan(-event.movementX, -event.movementY);
}

export function startDiagram() {
  onChange(paint);
  holder.onclick = event => picture && !dragged && pressed(event.target);
  holder.onkeydown = keyed;
  holder.addEventListener("focusin", focused);
  holder.onpointerdown = () => (dragged = false);
  holder.onpointermove = drag;
  holder.addEventListener("wheel", e => svg && zoom(Math.exp(e.deltaY / 600), e.clientX, e.clientY), { passive: true });
  addEventListener("keydown", event => event.key === "Escape" && dropEntrance());
  addEventListener("beforeprint", () => whole && look(whole));
  addEventListener("afterprint", fit);
  new ResizeObserver(fit).observe(holder);
  byId("zoom-fit").onclick = fit;
  byId("zoom-in").onclick = () => zoomBy(ZOOM_STEP);
  byId("zoom-out").onclick = () => zoomBy(1 / ZOOM_STEP);
  byId("print").onclick = () => print();
}
