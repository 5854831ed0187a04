// The alarm list. It is always the present one, even during playback. The server folds and orders it.

import { actionButton, askOperator, send } from "./commands.js";
import { byId, element, fill, link, timeOfDay } from "./dom.js";
import { change, choose, explain, live, onChange, scene } from "./scene.js";
import { maySound, play, startSound } from "./sound.js";

const MARKS = { high: "▲ High", medium: "◆ Medium", low: "● Low" };
const SHELF_MINUTES = { "15 minutes": 15, "1 hour": 60, "4 hours": 240, "8 hours": 480 };
const PER_REQUEST = 100;

const opened = new Map(); // the lists that the operator has opened or closed
let silenced = new Set();

const counted = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
const onset = ({ name, since_utc_ms }) => ({ name, since_utc_ms });
const unacknowledged = groups => groups.flatMap(group => [group, ...(group.consequences ?? [])]).filter(alarm => !alarm.acknowledged_by && !alarm.alone);

async function acknowledge(what, alarms) {
  for (let first = 0; first < alarms.length; first += PER_REQUEST) {
    await send(`Acknowledge ${what}`, "/api/acknowledge_shown", { alarms: alarms.slice(first, first + PER_REQUEST).map(onset) });
  }
}

async function acknowledgeAlone({ name, text, advice }) {
  if ((await askOperator(`Acknowledge: ${text}?`, advice, ["Confirm"])) !== null) send(`Acknowledge ${text}`, "/api/acknowledge", { alarm: name });
}

function shelve({ name, text }) {
  const reason = element("input", { required: true, maxLength: 200, pattern: ".*\\S.*" });
  const minutes = element("select", Object.entries(SHELF_MINUTES).map(([words, value]) => new Option(words, value)));
  const onsubmit = () => send(`Shelve ${text}`, "/api/shelve", { alarm: name, minutes: Number(minutes.value), reason: reason.value });
  const dialog = element(
    "dialog.shelving",
    { ariaLabel: "Shelve an alarm", onclose: () => dialog.remove() },
    element(
      "form",
      { method: "dialog", onsubmit },
      element("h2", `Shelve: ${text}?`),
      element("p", "It stays silent until the time is up. Your name and reason are recorded."),
      element("label", "Reason", reason),
      element("label", "For", minutes),
      element("div.row", element("button", { type: "button", onclick: () => dialog.close() }, "Back"), element("button.primary", "Shelve")),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** A button that opens a list, and the list if it is open. */
function disclosed(key, label, byDefault, rows) {
  const open = opened.get(key) ?? byDefault;
  const onclick = ({ target }) => {
    opened.set(key, !open);
    target.ariaExpanded = !open; // so that the repaint keeps this button, and its focus
    change();
  };
  return [element("button.disclose", { type: "button", ariaExpanded: open, onclick }, label), open && element("div.folded", rows())];
}

function buttons(alarm) {
  const { name, text, shelved } = alarm, waiting = unacknowledged([alarm]);
  const button = (label, act) => actionButton(label, "controller", act, ".minor");
  return [
    alarm.alone && !alarm.acknowledged_by && button("Acknowledge…", () => acknowledgeAlone(alarm)),
    waiting.length > 0 && !alarm.on_shelf && button("Acknowledge", () => acknowledge(text, waiting)),
    shelved && button("Unshelve", () => send(`Unshelve ${text}`, "/api/unshelve", { alarm: name })),
    !shelved && alarm.shelvable && (alarm.standing || !alarm.consequences?.length) && button("Shelve…", () => shelve(alarm)),
  ];
}

/** A consequence gives no advice of its own while its cause stands. A device's advice is also for when it is back. */
function row(alarm, causeStands = false) {
  const { name, subject, text, priority, standing, shelved, acknowledged_by: by, consequences = [] } = alarm;
  const hasAnswers = scene.picture?.equipment.get(subject)?.questions.length > 0;
  const open = () => (scene.picture.slots.has(name) && !hasAnswers ? explain(name) : choose(subject));
  const left = standing ? 0 : consequences.filter(each => each.standing).length;
  const made = element(
    `div.alarm${alarm.new ? ".new" : ""}${standing || left ? "" : ".cleared"}`,
    element("p", element(`span.priority.${priority}`, MARKS[priority]), " ", element("time.dim", timeOfDay(alarm.since_utc_ms)), by && element("span.dim", ` ✓ ${by}`)),
    element("p", link(standing ? text : `Cleared: ${text}`, open)),
    shelved && element("small", `Shelved by ${shelved.by} until ${timeOfDay(shelved.until_utc_ms)}: ${shelved.reason}`),
    (standing || name.startsWith("device ")) && !shelved && element("small", causeStands ? "Deal with its cause first." : alarm.advice),
    left > 0 && element("small", `It has left ${counted(left, "alarm")} standing. Deal with each below.`),
    element("div.row", buttons(alarm)),
    consequences.length > 0 && disclosed(`${name} ${alarm.since_utc_ms} ${standing}`, counted(consequences.length, "consequence"), left > 0, () => consequences.map(each => row(each, standing))),
  );
  made.dataset.name = name; // so that a press cannot slip to another alarm as the list moves
  return made;
}

/** Silence lasts until something is new that was not when it began. Returns what would end it now. */
function sound(fresh) {
  const calls = live.lost ? [{ key: "lost", sound: "lost" }] : fresh.map(alarm => ({ key: JSON.stringify(onset(alarm)), sound: alarm.priority }));
  const keys = calls.map(call => call.key);
  if (!live.lost) silenced = new Set(keys.filter(key => silenced.has(key)));
  const sounding = keys.some(key => !silenced.has(key));
  play(sounding ? calls[0].sound : null);
  return sounding && keys;
}

function paint() {
  const known = live.lost ? [] : live.alarms;
  const shown = known.filter(alarm => !alarm.on_shelf), shelf = known.filter(alarm => alarm.on_shelf);
  const fresh = shown.filter(alarm => alarm.new), waiting = unacknowledged(shown), sounding = sound(fresh);
  const silence = () => {
    silenced = new Set([...silenced, ...sounding]);
    change();
  };
  fill(byId("alarm-count"), fresh.length > 0 && element(`span.${fresh[0].priority}`, fresh.length, element("span.spoken", " new")));
  fill(byId("alarm-silence"), element("button.minor", { type: "button", disabled: !sounding, onclick: silence }, "Silence"));
  const all = actionButton("Acknowledge all", "controller", () => acknowledge(counted(waiting.length, "alarm"), waiting), ".minor");
  all.disabled ||= waiting.length === 0;
  all.value = JSON.stringify(waiting.map(onset)); // a press that began before an alarm arrived does nothing
  fill(byId("alarm-all"), all);
  fill(byId("alarm-muted"), !maySound() && element("button", { type: "button" }, "Sound is off. Press here to allow it."));
  const none = live.lost ? element("p.bad", "Not known: there is no current state.") : element("p.dim", "None.");
  fill(byId("alarms"), shown.length ? shown.map(each => row(each)) : none);
  fill(byId("shelf"), shelf.length > 0 && disclosed("shelf", `${shelf.length} shelved`, true, () => shelf.map(each => row(each))));
}

export function startAlarms() {
  const part = (kind, id, more = {}) => element(kind, { id, ...more });
  byId("attention").replaceChildren(
    element("div.bar-of", element("h2", "Alarms"), part("span", "alarm-count", { role: "status" }), part("span", "alarm-silence"), part("span", "alarm-all")),
    part("div", "alarm-muted"),
    element("div.scroll", { tabIndex: 0, role: "group", ariaLabel: "Alarm list" }, ["alarms", "shelf", "restrictions"].map(id => part("div", id))),
  );
  startSound(() => change());
  onChange(paint);
}
