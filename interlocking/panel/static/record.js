// The record: its latest events, and playback on the same diagram.

import { fetchPicture, get } from "./api.js";
import { say, send } from "./commands.js";
import { byId, dateAndTime, fill, link, tableRow, useZone, zoneName } from "./dom.js";
import { applyScan, change, live, onChange, repeat, scene, stateAt } from "./scene.js";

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
    endPlayback();
    return say(`✕ Playback — ${reply.reason ?? "the site of that time cannot be drawn"}`, "bad");
  }
  stretch = reply;
  const min = Math.max(reply.first_ms, reply.at_ms - SLIDER_MS), max = Math.min(reply.last_ms, reply.at_ms + SLIDER_MS);
  if (!keepSlider) Object.assign(byId("play-slider"), { min, max });
  if (!live.picture) useZone(picture.timezone);
  change({ past: { picture, ...stateAt(reply.values, reply.at_ms) }, entrance: null });
}

function advance(toMs) {
  const { past } = scene;
  past.utcMs = Math.min(toMs, stretch.until_ms);
  while (stretch.scans[0]?.utc_ms <= past.utcMs) applyScan(past, stretch.scans.shift());
  if (toMs >= stretch.until_ms) {
    playing &&= stretch.next_ms !== null;
    if (stretch.next_ms > stretch.until_ms) say(`Playback: nothing was recorded until ${dateAndTime(stretch.next_ms)}.`);
    if (stretch.next_ms !== null) seek(stretch.next_ms);
  }
  change();
}

export function endPlayback() {
  turn++;
  playing = false;
  stretch = null;
  change({ past: null });
}

/** Goes to the time that was typed, else to a little while ago. */
async function seekTyped() {
  const text = byId("play-time").value.trim();
  const reply = text ? await get("/api/time", { text, zone: zoneName() }) : { ok: true, at_ms: (live.utcMs || Date.now()) - LOOK_BACK_MS };
  if (!reply.ok) {
    endPlayback();
    return say(`✕ Playback — ${reply.reason}`, "bad");
  }
  say("");
  await seek(reply.at_ms);
  if (text && stretch && stretch.at_ms !== reply.at_ms) say(`Playback: the record does not reach ${dateAndTime(reply.at_ms)}, so this is its nearest time.`);
}

function paint() {
  fill(byId("play"), playing ? "Pause" : "Play");
  for (const id of ["play-step", "play-slider"]) byId(id).disabled = !scene.past;
  byId("play-end").hidden = !scene.past;
  const slider = byId("play-slider");
  if (stretch && !slider.matches(":active")) Object.assign(slider, { value: scene.past.utcMs, ariaValueText: dateAndTime(scene.past.utcMs) });
}

/** A movement's notes end with what `panel/journal.py` needs to take it up again. */
const withoutFacts = text => text.replace(/^(Movement: .*) \{"movement": 1, "id": "\w+", "step": "\w+".*\}$/, "$1");

const eventRow = ({ utc_ms: atMs, kind, tag, who, text }) =>
  tableRow("td", link(dateAndTime(atMs).replace(" ", "\u00a0").replaceAll("-", "\u2011"), () => seek(atMs)), kind, who, kind === "command" ? `${tag.split(".")[0]}: ${text}` : withoutFacts(text));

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
  byId("play-time").addEventListener("keydown", event => event.key === "Enter" && seekTyped());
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
  byId("play-end").onclick = endPlayback;
  byId("note").onsubmit = async event => {
    event.preventDefault();
    if ((await send("Note", "/api/note", { text: event.target.elements.text.value })).ok) event.target.reset();
  };
  onChange(paint);
}
