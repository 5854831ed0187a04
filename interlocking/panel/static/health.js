// Alarms, restrictions, devices and scan times. These are always the present ones, even during playback.

import { actionButton, askOperator, send } from "./commands.js";
import { byId, element, fill, link, tableRow, timeOfDay } from "./dom.js";
import { choose, explain, live, onChange, scene } from "./scene.js";

const unknown = () => element("p.bad", "Not known: there is no current state.");

function alarmRow({ name, subject, text, advice, since_utc_ms: sinceMs, standing, acknowledged_by: by }) {
  const acknowledge = () => send(`Acknowledge ${text}`, "/api/acknowledge", { alarm: name });
  const open = () => (scene.picture.slots.has(name) ? explain(name) : choose(subject));
  const row = element(
    `div.alarm${by ? "" : ".new"}${standing ? "" : ".cleared"}`,
    element(standing ? "time.bad" : "time.dim", `${standing ? "▲" : "○"} ${timeOfDay(sinceMs)}`),
    link(standing ? text : `Cleared: ${text}`, open),
    by ? element("span.dim", `✓ ${by}`) : actionButton("Acknowledge", "controller", acknowledge),
    standing && element("small", advice),
  );
  row.dataset.name = name; // so that a press cannot slip to another alarm as the list moves
  return row;
}

function paintAttention() {
  const alarms = live.alarms.toSorted((a, b) => !!a.acknowledged_by - !!b.acknowledged_by || b.since_utc_ms - a.since_utc_ms);
  const fresh = alarms.filter(alarm => !alarm.acknowledged_by).length;
  fill(byId("alarm-count"), !live.lost && fresh > 0 && `${fresh} new`);
  fill(byId("alarms"), live.lost ? unknown() : alarms.length ? alarms.map(alarmRow) : element("p.dim", "None."));
  const restrictions = ((!live.lost && live.status?.restrictions) || []).filter(({ tag }) => !live.picture.movements.coils.includes(tag));
  fill(
    byId("restrictions"),
    restrictions.length > 0 && element("h3", "Restrictions"),
    restrictions.map(({ tag, text }) => element("p", link(text, () => explain(tag)))),
  );
}

const confirmed = (what, path, body) => async () => {
  if ((await askOperator(`${what}?`, "It is recorded under your name.", ["Confirm"])) !== null) send(what, path, body);
};

const state = (good, text) => element(good ? "span.good" : "span.bad", `${good ? "✓" : "✕"} ${text}`);

const deviceRow = ({ name, healthy, state: word, cause, since_utc_ms: sinceMs, round_trip_ms: tripMs }) =>
  tableRow(
    "td",
    link(name, () => choose(name)),
    [state(healthy, word), !healthy && ` ${cause}`],
    element("time", timeOfDay(sinceMs)),
    tripMs !== null && element("time", `${tripMs.toFixed(1)} ms`),
    !healthy && actionButton("Reset…", "maintainer", confirmed(`Reset ${name}`, "/api/reset_device", { device: name })),
  );

function gateRow({ name, connected, isolated, refused }) {
  const label = isolated ? "Reconnect" : "Isolate";
  return tableRow(
    "td",
    name,
    state(connected && !isolated, isolated ? "isolated" : connected ? "connected" : "not connected"),
    `${refused} refused`,
    "",
    actionButton(`${label}…`, "maintainer", confirmed(`${label} gate ${name}`, "/api/isolate", { gate: name, on: !isolated })),
  );
}

function countedName(tag) {
  const command = live.picture.commands.find(each => each.tag === tag);
  return command ? `${command.subject}, ${command.label}` : tag;
}

function paintHealth() {
  const { status } = live;
  if (!status) return fill(byId("health"), unknown());
  const figures = {
    Cycle: `${status.cycle_ms} ms`,
    "Scan, median": `${status.scan_ms.median.toFixed(2)} ms`,
    "99th percentile": `${status.scan_ms.p99.toFixed(2)} ms`,
    Longest: `${status.scan_ms.max.toFixed(2)} ms`,
    Overruns: status.overruns,
    Restarts: status.restarts,
  };
  fill(
    byId("health"),
    element("div.figures", Object.entries(figures).map(([name, value]) => element("div", element("small", name), element("b", value)))),
    element(
      "table",
      tableRow("th", "Device", "State", "Since", "Round trip", ""),
      status.devices.map(deviceRow),
      status.gates.length > 0 && tableRow("th", "Gate", "", "", "", ""),
      status.gates.map(gateRow),
    ),
    Object.entries(status.counts).map(([tag, uses]) => uses > 0 && element("p", `${countedName(tag)}: used ${uses}×`)),
    status.warnings.map(warning => element("p.dim", `Warning: ${warning}`)),
  );
}

export function startHealth() {
  onChange(paintAttention);
  onChange(() => scene.tab === "health" && paintHealth());
}
