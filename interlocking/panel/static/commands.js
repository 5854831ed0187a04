// Giving commands: confirmation where it is needed, and an answer to every one.

import { post } from "./api.js";
import { byId, element, fill, timeOfDay } from "./dom.js";
import { refreshStatus } from "./live.js";
import { isOn, live, may, scene } from "./scene.js";

export function say(text, kind = "dim", whole = "") {
  Object.assign(byId("answer"), { className: kind, title: whole });
  fill(byId("answer"), text);
}

/** Resolves to the index of the choice, or null. */
export function askOperator(title, text, choices) {
  const dialog = byId("question");
  fill(dialog.querySelector("h2"), title);
  fill(dialog.querySelector("p"), text);
  dialog.querySelector(".row").replaceChildren(
    element("button", { value: "", autofocus: true }, "Back"),
    ...choices.map((choice, index) => element("button.primary", { value: index }, choice)),
  );
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise(resolve => {
    dialog.onclose = () => resolve(dialog.returnValue === "" ? null : Number(dialog.returnValue));
  });
}

/** Commands whose waits overlap, newest first. They are told together, since answers come in any order. */
let recent = [];

function sayRecent() {
  const kind = ["bad", "dim", "good"].find(kind => recent.some(told => told.kind === kind));
  say(recent.map(told => told.text).join(" · "), kind, recent.flatMap(told => told.whole ?? []).join("\n"));
}

export async function send(what, path, body) {
  const told = { text: `${what}: sent…`, kind: "dim" };
  recent = recent.some(each => each.kind === "dim") ? [told, ...recent] : [told];
  sayRecent();
  const answer = await post(path, body);
  const outcome = answer.ok ? "taken" : answer.unanswered ? "no answer" : "refused";
  const reason = answer.reason ? `: ${answer.reason}` : "";
  const [mark, kind] = answer.ok ? ["✓", "good"] : ["✕", "bad"];
  Object.assign(told, { text: `${mark} ${timeOfDay(live.utcMs)} ${what} — ${outcome}${reason}`, kind, whole: answer.reason });
  sayRecent();
  refreshStatus();
  return answer;
}

/** What a label vouches for, after its colon, is spelt out by the question that confirms it. */
const nameOf = command => (command.confirm ? command.label.split(": ")[0] : command.label);

export async function give(command) {
  const { key } = scene.picture;
  const what = ["site", "mode"].includes(command.subject) ? nameOf(command) : `${command.subject}: ${nameOf(command)}`;
  const occupied = command.tag.endsWith(".reset") && isOn(`${command.subject}.occupied`) ? `${command.subject} shows occupied now. ` : "";
  const warning = `${occupied}${command.check} This command is ${command.counted ? "counted, and " : ""}recorded under the name ${scene.user.name}.`;
  if (command.confirm && (await askOperator(`${what}?`, warning, ["Confirm"])) === null) return;
  if (!may(command.role)) return say(`✕ ${what} — not sent: the page is not live`, "bad");
  await send(what, "/api/command", { key, tag: command.tag, confirmed: command.confirm });
}

export const actionButton = (label, role, onclick, kind = "") =>
  element(`button${kind}`, { onclick, disabled: !may(role), type: "button" }, label);

export const commandButton = (command, kind = "") =>
  actionButton(command.confirm ? `${nameOf(command)}…` : command.label, command.role, () => give(command), kind);

/** A subject's commands, without those whose work is already done, such as "Unblock" with no block. */
export const commandsOf = subject =>
  (scene.picture.commandsOf.get(subject) ?? []).filter(c => c.answer === c.tag || isOn(c.answer) !== c.taken_when);
