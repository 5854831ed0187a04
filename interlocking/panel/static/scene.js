// What the page shows: the live site, or a moment of the record. Each part of the page draws itself from this.

const ROLES = ["viewer", "controller", "maintainer"];

export const live = { picture: null, values: [], changes: new Map(), begunMs: 0, utcMs: 0, alarms: [], status: null, lost: "connecting" };

export const scene = {
  user: null,
  past: null, // {picture, values, changes, begunMs, utcMs} during playback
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
export const may = role => !scene.past && mayLive(role);

// These speak of the live site, even during playback.
export const isOnLive = tag => !live.lost && live.values[live.picture?.slots.get(tag)] === 1;
export const mayLive = role => !live.lost && Boolean(live.picture) && ROLES.indexOf(scene.user.role) >= ROLES.indexOf(role);

/** A whole state. `changes` will hold, by slot, when it last changed and whether that time is exact. */
export const stateAt = (text, utcMs) => ({ values: Uint8Array.from(text, Number), changes: new Map(), begunMs: utcMs, utcMs });

export function applyScan({ values, changes }, scan) {
  for (const slot of scan.on) values[slot] = 1;
  for (const slot of scan.off) values[slot] = 0;
  for (const slot of [...scan.on, ...scan.off]) changes.set(slot, [scan.utc_ms, true]);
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
