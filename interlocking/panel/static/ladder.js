// The chosen equipment's rungs, with the flow of power. `ladder/draw.py` describes their data attributes.

import { get } from "./api.js";
import { byId, drawing, element } from "./dom.js";
import { explain, onChange, scene, slotIsOn } from "./scene.js";

const holder = byId("ladder");
let loaded, sought;

function paintFlow(svg) {
  const powered = new Set(scene.showing === "nothing" ? [] : ["0"]);
  for (const part of svg.querySelectorAll("[data-to]")) {
    const { slot, when, from, to } = part.dataset;
    const closed = powered.size > 0 && (slot === undefined || slotIsOn(slot) === (when === "1"));
    part.classList.toggle("powered", closed && (slot !== undefined || powered.has(from)));
    if (closed && powered.has(from)) powered.add(to);
  }
  for (const wire of svg.querySelectorAll("[data-node]")) wire.classList.toggle("powered", powered.has(wire.dataset.node));
}

async function load(wanted, key, subject) {
  loaded = wanted;
  holder.replaceChildren(element("p.dim", subject ? "Loading…" : "Choose equipment to see its rungs."));
  if (!subject) return;
  const reply = await get(`/api/pictures/${key}/rungs`, { subject });
  if (loaded !== wanted) return;
  const figures = (reply.rungs ?? []).map(({ coil, note, svg }) => {
    const figure = element("figure", element("figcaption", note), drawing(svg));
    figure.dataset.coil = coil;
    return figure;
  });
  holder.replaceChildren(...(figures.length ? figures : [element("p.dim", reply.reason ?? `${subject} has no rungs.`)]));
  sought = null;
  paint();
}

function paint() {
  if (scene.tab !== "ladder" || !scene.picture) return;
  const { key, equipment } = scene.picture;
  const subject = scene.chosen ?? (equipment.size === 1 ? [...equipment.keys()][0] : "");
  if (loaded !== key + subject) return load(key + subject, key, subject);
  const coil = scene.asked ?? [`${subject}.available`, ...(equipment.get(subject)?.questions ?? [])].find(tag => scene.picture.slots.has(tag));
  for (const figure of holder.querySelectorAll("figure")) {
    paintFlow(figure.lastChild);
    figure.classList.toggle("sought", figure.dataset.coil === coil);
    if (figure.dataset.coil === coil && sought !== coil) figure.scrollIntoView({ block: "nearest" });
  }
  sought = coil;
}

export function startLadder() {
  holder.onclick = ({ target }) => {
    const tag = target.closest("[data-tag]")?.dataset.tag;
    if (tag) explain(tag);
  };
  onChange(paint);
}
