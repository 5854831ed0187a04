// Follows the interlocking. State counts as current only while fresh scans keep coming.

import { fetchPicture, get } from "./api.js";
import { useZone } from "./dom.js";
import { applyScan, change, live, repeat, stateAt } from "./scene.js";

const CURRENT_MS = 1000;
const RECONNECT_MS = 5000;
const DRIFT = 0.001; // between this machine's clock and the server's, at most

function lose(reason) {
  Object.assign(live, { lost: reason, status: null });
  change();
}

function connect() {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/live`);
  let key = null, staleTimer, silenceTimer, quickestMs = Infinity, heardMs = 0;

  /** How much longer than the quickest message this one took: a queue on the way must not pass for news. */
  function delayMs(message) {
    const nowMs = performance.now();
    quickestMs = Math.min(quickestMs + (nowMs - heardMs) * DRIFT, nowMs - message.sent_ms);
    heardMs = nowMs;
    return nowMs - message.sent_ms - quickestMs;
  }

  function scanned(message) {
    applyScan(live, message);
    const leftMs = CURRENT_MS - delayMs(message);
    if (message.recent && leftMs > 0 && live.picture?.key === key) {
      const regained = live.lost;
      Object.assign(live, { lost: "", utcMs: message.utc_ms });
      if (regained) refreshStatus();
      clearTimeout(staleTimer);
      staleTimer = setTimeout(lose, leftMs, "no fresh scan is arriving from the interlocking");
    }
  }

  async function begun(message) {
    key = message.key;
    Object.assign(live, stateAt(message.values, message.utc_ms), { alarms: message.alarms, lost: "waiting for a scan" });
    const picture = await fetchPicture(key);
    if (!picture) return closed();
    if (picture.key === key) live.picture = picture;
    if (live.picture) useZone(live.picture.timezone);
    change();
  }

  function closed() {
    if (!socket.onclose) return;
    socket.onclose = socket.onmessage = null;
    socket.close();
    [staleTimer, silenceTimer].forEach(clearTimeout);
    lose("the panel's server cannot be reached");
    setTimeout(connect, 700);
  }

  silenceTimer = setTimeout(closed, RECONNECT_MS);
  socket.onclose = closed;
  socket.onmessage = event => {
    const message = JSON.parse(event.data);
    clearTimeout(silenceTimer);
    silenceTimer = setTimeout(closed, RECONNECT_MS);
    if (message.type === "lost") {
      clearTimeout(staleTimer);
      return lose(message.reason);
    }
    if (message.type === "site") begun(message);
    else if (message.type === "scan") scanned(message);
    else live.alarms = message.alarms;
    change();
  };
}

export let refreshStatus;

export function startLive() {
  connect();
  refreshStatus = repeat(1000, async () => {
    const status = await get(live.lost ? "/api/me" : "/api/status"); // either notices that the login has ended
    if (status.status === 401) location.reload();
    live.status = status.type === "status" && !live.lost ? status : null;
    change();
  });
}
