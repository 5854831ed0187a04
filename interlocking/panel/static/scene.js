// What the page shows: the live site, or a moment of the record. Each part of the page draws itself from this.

const ROLES = ["viewer", "controller", "maintainer"];

export const live = { picture: null, values: [], utcMs: 0, alarms: [], status: null, lost: "connecting" };

export const scene = {
  user: null,
  past: null, // {picture, values, utcMs} during playback
  chosen: null, // the subject in the inspector
  asked: null, // a tag whose "why" and rung are wanted
  entrance: null, // a signal that waits for its exit
  plan: null, // of a wrong-direction movement
  tab: "health",
  get shown() { return this.past ?? live; },
  get picture() { return this.shown.picture; },
  get showing() { return this.past ? "record" : live.lost || !live.picture ? "nothing" : "live"; },
  get atMs() { return this.past ? Math.round(this.past.utcMs) : undefined; },
};

export const slotIsOn = slot => scene.showing !== "nothing" && scene.shown.values[slot] === 1;
export const isOn = tag => slotIsOn(scene.picture?.slots.get(tag));
export const may = role => scene.showing === "live" && ROLES.indexOf(scene.user.role) >= ROLES.indexOf(role);

export const valuesOf = text => Uint8Array.from(text, Number);

export function applyScan(values, scan) {
  for (const slot of scan.on) values[slot] = 1;
  for (const slot of scan.off) values[slot] = 0;
}

const painters = [];
let due = false;

export const onChange = painter => painters.push(painter);

export function change(changes = {}) {
  Object.assign(scene, changes);
  if (due) return;
  due = true;
  queueMicrotask(() => {
    due = false;
    for (const painter of painters) painter();
  });
}

export const choose = (subject, asked = null) => change({ chosen: subject, asked, entrance: null });

/** Goes to the rung that writes a tag, or to the equipment of an input. */
export function explain(tag) {
  const { written_by: writers, equipment } = scene.picture;
  const subject = Object.hasOwn(writers, tag) ? writers[tag] : tag.split(".")[0];
  choose(equipment.has(subject) ? subject : scene.chosen, tag);
}

/** Runs `work` now and then, one at a time, and sooner when the returned function is called. */
export function repeat(everyMs, work) {
  let timer, busy = false, again = false;
  async function run() {
    clearTimeout(timer);
    if ((again = busy)) return;
    busy = true;
    try {
      await work();
    } finally {
      busy = false;
      timer = setTimeout(run, again ? 0 : everyMs);
    }
  }
  run();
  return run;
}
