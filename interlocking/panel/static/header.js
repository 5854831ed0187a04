// The top of the page, and the tabs: what is being shown, and the commands for the whole site.

import { actionButton, askOperator, commandButton, commandsOf, give, send } from "./commands.js";
import { byId, dateAndTime, element, fill, zoneName } from "./dom.js";
import { endPlayback } from "./record.js";
import { change, isOn, isOnLive, live, mayLive, onChange, scene } from "./scene.js";

const SHOWING = { live: "● Live", record: "▶ Playback: not live", nothing: "✕ Not current" };
const STOP = "site.stop_all";
const tabs = [...document.querySelectorAll("[role=tab]")];

function modeButton({ modes, commandsOf: all }) {
  const selected = modes.find(mode => isOn(`mode.${mode}`)), others = modes.filter(mode => mode !== selected);
  const ask = async () => {
    const index = await askOperator("Change to which mode?", "", others);
    if (index !== null) give(all.get("mode").find(({ tag }) => tag === `mode.select_${others[index]}`));
  };
  return actionButton(`Mode: ${selected ?? "?"}`, "controller", ask);
}

/** It acts on the live site whatever is shown, and then shows the live site, so that its effect is seen. */
function stopButton() {
  const command = live.picture?.commands.find(({ tag }) => tag === STOP);
  if (!command || isOnLive("site.stopped")) return null;
  const onclick = () => {
    send(command.label, "/api/command", { key: live.picture.key, tag: STOP });
    endPlayback();
  };
  return element("button.danger", { onclick, disabled: !mayLive(command.role), type: "button" }, command.label);
}

function paint() {
  const { picture, showing } = scene;
  Object.assign(document.body.dataset, { showing, tab: scene.tab });
  fill(byId("showing"), SHOWING[showing]);
  fill(byId("banner-reason"), live.lost);
  fill(byId("clock"), showing !== "nothing" && [dateAndTime(scene.shown.utcMs), " ", element("small", zoneName())]);
  for (const tab of tabs) {
    const selected = tab.dataset.tab === scene.tab;
    Object.assign(tab, { ariaSelected: selected, tabIndex: selected ? 0 : -1 });
    byId(tab.dataset.tab).hidden = !selected;
  }
  for (const button of document.querySelectorAll("[data-needs]")) button.disabled = !mayLive(button.dataset.needs);
  if (!picture) return;
  document.title = showing === "live" ? picture.name : `${SHOWING[showing]}: ${picture.name}`;
  fill(byId("site-name"), picture.name);
  const starting = showing !== "nothing" && picture.slots.has("site.started") && !isOn("site.started");
  const stopped = isOnLive("site.stopped");
  document.body.classList.toggle("stopped", stopped);
  fill(
    byId("site-facts"),
    stopped && element("span.pill.stop", scene.past ? "■ All at stop now" : "■ All signals are held at stop"),
    scene.past && isOn("site.stopped") && element("span.pill", "All at stop then"),
    starting && element("span.pill", "Start-up locking"),
    isOn("movement.protected") &&
      element("button.pill", { onclick: () => change({ tab: "movement" }) }, `Movement ${isOn("movement.authorised") ? "authorised" : "protected"}`),
  );
  fill(
    byId("site-commands"),
    picture.modes.length > 0 && modeButton(picture),
    !scene.past && commandsOf("site").map(command => command.tag !== STOP && showing === "live" && commandButton(command)),
    stopButton(),
  );
}

function stepTabs(event) {
  const at = tabs.indexOf(event.target);
  const next = tabs.at({ ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key] ?? at);
  if (next === event.target) return;
  event.preventDefault();
  next.focus();
  next.click();
}

export function startHeader() {
  fill(byId("user"), `${scene.user.name}, ${scene.user.role}`);
  for (const tab of tabs) Object.assign(tab, { onclick: () => change({ tab: tab.dataset.tab }), onkeydown: stepTabs });
  onChange(paint);
}
