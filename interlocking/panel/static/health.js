// Restrictions, devices and scan times. These are always the present ones, even during playback.

import { actionButton, askOperator, send } from "./commands.js";
import { byId, element, fill, link, tableRow, timeOfDay } from "./dom.js";
import { choose, explain, live, onChange, scene } from "./scene.js";

const unknown = () => element("p.bad", "Not known: there is no current state.");

function paintRestrictions() {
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
    scene.user.demo && status.warnings.length > 0 && element("p.dim", "The demo gives its racks 2 s to answer, which can cause a warning about stopping that your own map does not."),
  );
}

export function startHealth() {
  onChange(paintRestrictions);
  onChange(() => scene.tab === "health" && paintHealth());
}
