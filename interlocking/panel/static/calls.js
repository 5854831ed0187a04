// The calls that wait, each with its destination and how long it has waited. `panel/calls.py` describes them.

import { get } from "./api.js";
import { byId, element, fill } from "./dom.js";
import { change, choose, isOn, onChange, repeat, scene } from "./scene.js";

const bare = word => word.replace("!", "");
const holds = word => isOn(bare(word)) === (word[0] !== "!");
const waiting = () => scene.picture?.calls.filter(call => [...call.timed_by, ...call.also].every(holds)) ?? [];

/** A change that the page has seen is exact. For an earlier one it has the record's word, or only a bound. */
function lastChange(word) {
  const { changes, picture, begunMs } = scene.shown;
  return changes.get(picture.slots.get(bare(word))) ?? [begunMs, false];
}

function duration(ms) {
  const seconds = Math.max(0, Math.floor(ms / 1000)), minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

function paint() {
  const timed = waiting().flatMap(call => {
    const changes = call.timed_by.map(lastChange), latest = changes.reduce((one, two) => (two[0] >= one[0] ? two : one));
    return call.arrives && latest !== changes.at(-1) ? [] : { ...call, sinceMs: latest[0], exact: latest[1] };
  });
  // The time stands outside the button, which would otherwise be replaced every second.
  const rows = timed.toSorted((one, two) => one.sinceMs - two.sinceMs).map(({ at, destination, subject, sinceMs, exact }) =>
    element(
      "li",
      element("button.link", { onclick: () => choose(subject) }, `${at} ${destination}`),
      element("time", `${exact ? "" : "at least "}${duration(scene.shown.utcMs - sinceMs)}`),
    ),
  );
  fill(byId("calls"), rows);
}

async function askRecord() {
  const { changes, picture, begunMs } = scene.shown;
  const tags = waiting().flatMap(call => call.timed_by.map(bare)).filter(tag => !changes.has(picture.slots.get(tag)));
  if (!tags.length) return;
  const reply = await get("/api/changes", { tags: tags.join(" "), at: begunMs });
  for (const [tag, found] of Object.entries(reply.changes ?? {})) {
    if (!changes.has(picture.slots.get(tag))) changes.set(picture.slots.get(tag), found);
  }
  change();
}

export function startCalls() {
  const ask = repeat(1000, askRecord);
  let asked;
  onChange(paint);
  onChange(() => {
    if (scene.showing === "nothing" || asked === scene.shown.changes) return;
    asked = scene.shown.changes;
    ask();
  });
}
