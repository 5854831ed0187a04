// The chosen equipment: its state, its commands, and why it is as it is.

import { get } from "./api.js";
import { actionButton, commandButton, commandsOf, send } from "./commands.js";
import { byId, element, fill, link } from "./dom.js";
import { change, choose, explain, isOn, onChange, repeat, scene, slotIsOn } from "./scene.js";

let picture, answers = [], answered, faults = [], refreshWhy, refreshFaults;

const chosen = () => picture?.equipment.get(scene.chosen);
const questions = () => (scene.showing === "nothing" ? [] : scene.asked ? [scene.asked] : (chosen()?.questions ?? []));

export function factPills(subjects, wanted = () => true) {
  const { equipment, tags } = scene.picture;
  return subjects
    .flatMap(subject => equipment.get(subject)?.facts ?? [])
    .filter(([slot]) => slotIsOn(slot) && wanted(tags[slot]))
    .map(([slot, text]) => element("button.pill", { onclick: () => explain(tags[slot]) }, text));
}

function routeRow({ name }) {
  const state = ["proceed", "set", "waiting", "available"].find(coil => isOn(`${name}.${coil}`)) ?? "not available";
  const request = commandsOf(name).find(command => command.tag === `${name}.request`);
  const known = scene.showing !== "nothing";
  return element("div.row", link(name, () => choose(name)), element("small.grow", known && state), request && commandButton(request));
}

const toRung = tag => () => {
  explain(tag);
  change({ tab: "ladder" });
};

const reasonTree = ({ tag, text, causes }) =>
  element("li", tag ? link(text, toRung(tag)) : text, causes.length > 0 && element("ul", causes.map(reasonTree)));

/** A chain of contacts is spelt out only for a tag that was asked about by name. */
function told({ ok, reason, state, sentence, obstacles, tag: asked }) {
  if (!ok) return element("p", reason);
  const item = ({ text, tag }) => element("li", link(text, toRung(scene.picture.slots.has(tag) ? tag : asked)));
  if (obstacles.length > 0) return [element("p", element("b", `${state}:`)), element("ol.obstacles", obstacles.map(item))];
  return element("p", scene.asked ? sentence : `${state}.`);
}

function paintWhy() {
  const current = answered === questions().join("\n") ? answers : [];
  const open = byId("why").querySelector("details")?.open ?? false;
  const trees = current.filter(answer => answer.ok).map(answer => reasonTree(answer.reason));
  fill(
    byId("why"),
    trees.length > 0 && element("h3", "Why"),
    [...new Set(current.flatMap(answer => answer.remedies ?? []))].map(text => element("p", element("b", text))),
    current.map(told),
    trees.length > 0 && element("details", { open }, element("summary.dim", "The rungs behind this"), element("ul", trees)),
  );
}

export function faultButtons(subjects) {
  return faults
    .filter(fault => subjects.includes(fault.subject))
    .map(({ subject, name, label, on }) => {
      const text = on ? `Mend: ${label}` : label;
      const inject = () => send(`${subject}: ${text}`, "/api/faults", { subject, name, on: !on }).then(refreshFaults);
      return actionButton(text, "maintainer", inject, on ? ".danger" : "");
    });
}

function paint() {
  if (!scene.picture) return;
  if (scene.picture !== picture) {
    picture = scene.picture;
    byId("picker").replaceChildren(new Option("Find…", ""), ...[...picture.equipment.keys()].map(s => new Option(s, s)));
  }
  const related = chosen()?.related ?? (scene.chosen ? [scene.chosen] : []);
  const routes = picture.routes.filter(route => route.entry === scene.chosen);
  const hint = "Click a signal and then an exit to set a route. Click anything to work it, or to see why it is as it is.";
  const injections = faultButtons(related);
  fill(byId("chosen"), scene.chosen ?? "Equipment");
  fill(byId("facts"), scene.chosen ? factPills(related) : element("p.dim", hint));
  fill(byId("routes"), routes.map(routeRow));
  fill(
    byId("commands"),
    related.map(subject => {
      const rows = [...Map.groupBy(commandsOf(subject), command => command.rank).values()];
      const buttons = rows.map(row => element("div.row", row.map(command => commandButton(command, command.rank ? ".minor" : ""))));
      return buttons.length > 0 && [subject !== scene.chosen && element("h3", subject), buttons];
    }),
  );
  fill(byId("faults"), injections.length > 0 && [element("h3", "Faults in the emulator"), element("div.row", injections)]);
  if (answered !== questions().join("\n")) refreshWhy();
  paintWhy();
}

export function startInspector() {
  refreshWhy = repeat(700, async () => {
    const tags = questions();
    answers = await Promise.all(tags.map(tag => get("/api/why", { tag, at: scene.atMs })));
    answered = tags.join("\n");
    paintWhy();
  });
  if (scene.user.demo) {
    refreshFaults = repeat(2000, async () => {
      faults = (await get("/api/faults")).faults ?? [];
      change();
    });
  }
  byId("picker").onchange = ({ target }) => {
    choose(target.value || null);
    target.value = "";
  };
  onChange(paint);
}
