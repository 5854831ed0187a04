// The top of the page, and the tabs: what is being shown, and the commands for the whole site.

import { commandButton, commandsOf, give } from "./commands.js";
import { byId, dateAndTime, element, fill } from "./dom.js";
import { change, isOn, live, may, onChange, scene } from "./scene.js";

const SHOWING = { live: "● Live", record: "▶ Playback: not live", nothing: "✕ Not current" };
const tabs = [...document.querySelectorAll("[role=tab]")];

function modeChooser({ modes, commandsOf: all }) {
  const selected = modes.find(mode => isOn(`mode.${mode}`)) ?? "";
  const onchange = ({ target }) => {
    const command = all.get("mode").find(({ tag }) => tag === `mode.select_${target.value}`);
    target.value = selected; // until the interlocking says otherwise
    give(command);
  };
  const options = ["", ...modes].map(mode => new Option(`Mode: ${mode || "?"}`, mode, mode === selected, mode === selected));
  options[0].hidden = true;
  return element("select", { onchange, name: selected, disabled: !may("controller"), ariaLabel: "Mode" }, options);
}

function paint() {
  const { picture, showing } = scene;
  Object.assign(document.body.dataset, { showing, tab: scene.tab });
  fill(byId("showing"), SHOWING[showing]);
  fill(byId("banner-reason"), live.lost);
  fill(byId("clock"), showing !== "nothing" && `${dateAndTime(scene.shown.utcMs)} UTC`);
  for (const tab of tabs) {
    tab.ariaSelected = tab.dataset.tab === scene.tab;
    byId(tab.dataset.tab).hidden = tab.dataset.tab !== scene.tab;
  }
  for (const button of document.querySelectorAll("[data-needs]")) button.disabled = !may(button.dataset.needs);
  if (!picture) return;
  document.title = showing === "live" ? picture.name : `${SHOWING[showing]}: ${picture.name}`;
  fill(byId("site-name"), picture.name);
  const starting = showing !== "nothing" && picture.slots.has("site.started") && !isOn("site.started");
  fill(
    byId("site-facts"),
    starting && element("span.pill", "Start-up locking"),
    isOn("site.stopped") && element("span.pill", "All signals are held at stop"),
    isOn("movement.protected") &&
      element("button.pill", { onclick: () => change({ tab: "movement" }) }, `Movement ${isOn("movement.authorised") ? "authorised" : "protected"}`),
  );
  fill(
    byId("site-commands"),
    picture.modes.length > 0 && modeChooser(picture),
    commandsOf("site").map(command => commandButton(command, command.tag === "site.stop_all" ? ".danger" : "")),
  );
}

export function startHeader() {
  fill(byId("user"), `${scene.user.name}, ${scene.user.role}`);
  for (const tab of tabs) tab.onclick = () => change({ tab: tab.dataset.tab });
  onChange(paint);
}
