// The record: its latest events, and playback on the same diagram.

import { fetchPicture, get } from "./api.js";
import { say, send } from "./commands.js";
import { byId, dateAndTime, fill, link, tableRow, timeOfDay } from "./dom.js";
import { applyScan, change, live, onChange, repeat, scene, valuesOf } from "./scene.js";

const TICK_MS = 50;
const LOOK_BACK_MS = 30000;
const SLIDER_MS = 1800000; // either side of the time that was asked for

let stretch, playing = false, turn = 0;

async function seek(atMs, keepSlider = false) {
  const mine = ++turn;
  stretch = null;
  const reply = await get("/api/playback", { at: Math.max(0, Math.round(atMs)) });
  const picture = reply.ok && (await fetchPicture(reply.key));
  if (mine !== turn) return;
  if (!picture) {
    end();
    return say(`✕ Playback — ${reply.reason ?? "the site of that time cannot be drawn"}`, "bad");
  }
  stretch = reply;
  const min = Math.max(reply.first_ms, reply.at_ms - SLIDER_MS), max = Math.min(reply.last_ms, reply.at_ms + SLIDER_MS);
  if (!keepSlider) Object.assign(byId("play-slider"), { min, max });
  change({ past: { picture, values: valuesOf(reply.values), utcMs: reply.at_ms }, entrance: null });
}

function advance(toMs) {
  const { past } = scene;
  past.utcMs = Math.min(toMs, stretch.until_ms);
  while (stretch.scans[0]?.utc_ms <= past.utcMs) applyScan(past.values, stretch.scans.shift());
  if (toMs >= stretch.until_ms) {
    playing &&= stretch.next_ms !== null;
    if (stretch.next_ms > stretch.until_ms) say(`Playback: nothing was recorded until ${dateAndTime(stretch.next_ms)}.`);
    if (stretch.next_ms !== null) seek(stretch.next_ms);
  }
  change();
}

function end() {
  turn++;
  playing = false;
  stretch = null;
  change({ past: null });
}

/** Goes to the time that was typed, which is today's if it has no date, else to a little while ago. */
function seekTyped() {
  const typed = byId("play-time").value.trim(), nowMs = live.utcMs || Date.now();
  const [, date, time] = typed.match(/^(\d{4}-\d\d-\d\d)?[ T]*(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?Z| UTC)?$/) ?? [];
  const atMs = typed ? Date.parse(`${date ?? dateAndTime(nowMs).slice(0, 10)}T${time}Z`) : nowMs - LOOK_BACK_MS;
  if (!Number.isNaN(atMs)) return seek(atMs);
  end();
  say(`✕ Playback — write the time in UTC, like ${dateAndTime(nowMs)} or ${timeOfDay(nowMs)}`, "bad");
}

function paint() {
  fill(byId("play"), playing ? "Pause" : "Play");
  for (const id of ["play-step", "play-slider"]) byId(id).disabled = !scene.past;
  byId("play-end").hidden = !scene.past;
  if (scene.past && !byId("play-slider").matches(":active")) byId("play-slider").value = scene.past.utcMs;
}

const eventRow = ({ utc_ms: atMs, kind, tag, who, text }) =>
  tableRow("td", link(dateAndTime(atMs).replace(" ", "\u00a0").replaceAll("-", "\u2011"), () => seek(atMs)), kind, who, kind === "command" ? `${tag.split(".")[0]}: ${text}` : text);

export function startRecord() {
  const refreshEvents = repeat(3000, async () => {
    if (scene.tab !== "record") return;
    const reply = await get("/api/events", { at: scene.past ? Number(byId("play-slider").max) : undefined });
    fill(byId("events"), reply.ok ? reply.events.map(eventRow) : tableRow("td", reply.reason));
  });
  document.querySelector("button[data-tab=record]").addEventListener("click", refreshEvents);
  let tickedMs = performance.now();
  setInterval(() => {
    const elapsedMs = performance.now() - tickedMs;
    tickedMs += elapsedMs;
    if (playing && stretch) advance(scene.past.utcMs + elapsedMs * byId("play-speed").value);
  }, TICK_MS);
  byId("play-from").onclick = seekTyped;
  byId("play-time").onkeydown = event => event.key === "Enter" && seekTyped();
  byId("play").onclick = () => {
    playing = !playing;
    if (!scene.past) seekTyped();
    change();
  };
  byId("play-step").onclick = () => {
    playing = false;
    if (stretch) advance(stretch.scans[0]?.utc_ms ?? stretch.until_ms);
  };
  byId("play-slider").onchange = ({ target }) => seek(Number(target.value), true);
  byId("play-end").onclick = end;
  byId("note").onsubmit = async event => {
    event.preventDefault();
    if ((await send("Note", "/api/note", { text: event.target.elements.text.value })).ok) event.target.reset();
  };
  onChange(paint);
}
