// Logs in, and starts each part of the page.

import { startAlarms } from "./alarms.js";
import { get, post } from "./api.js";
import { startCalls } from "./calls.js";
import { startDiagram } from "./diagram.js";
import { byId, fill } from "./dom.js";
import { startFocus } from "./focus.js";
import { startHeader } from "./header.js";
import { startHealth } from "./health.js";
import { startInspector } from "./inspector.js";
import { startLadder } from "./ladder.js";
import { startLegend } from "./legend.js";
import { startLive } from "./live.js";
import { startMovement } from "./movement.js";
import { startRecord } from "./record.js";
import { change } from "./scene.js";

async function enter() {
  const user = await get("/api/me");
  byId("login").hidden = user.ok;
  byId("panel").hidden = !user.ok;
  if (!user.ok) return byId("login").elements.name.focus();
  change({ user });
  const parts = [startHeader, startDiagram, startInspector, startHealth, startLadder, startRecord, startMovement, startLive];
  for (const start of [startAlarms, startCalls, startLegend, startFocus, ...parts]) start();
}

async function logIn(credentials) {
  const answer = await post("/login", credentials);
  fill(byId("login-answer"), answer.reason);
  byId("login").elements.password.value = "";
  return answer.ok;
}

byId("login").onsubmit = async event => {
  event.preventDefault();
  if (await logIn(Object.fromEntries(new FormData(event.target)))) location.reload();
};
byId("logout").onclick = () => post("/logout").then(() => location.reload());
addEventListener("hashchange", () => location.reload());

const once = new URLSearchParams(location.hash.slice(1)).get("once");
if (once) {
  history.replaceState(null, "", "/");
  await logIn({ once });
}
enter();
