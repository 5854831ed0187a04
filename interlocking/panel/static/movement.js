// The wrong-direction procedure: plan, protect, confirm, authorise, brief, and end.

import { get } from "./api.js";
import { actionButton, askOperator, send } from "./commands.js";
import { byId, dateAndTime, element, fill, link, zoneName } from "./dom.js";
import { change, explain, isOn, live, onChange, repeat, scene } from "./scene.js";

const form = byId("movement-form");
let picture, refresh;

function load() {
  picture = scene.picture;
  const { pieces, reasons, exceptions } = picture.movements;
  const offer = (name, first, pairs) =>
    form.elements[name].replaceChildren(new Option(first, ""), ...pairs.map(([value, text]) => new Option(text, value)));
  for (const name of ["start", "limit"]) offer(name, "Choose, or click the track…", pieces.map(piece => [piece, piece]));
  offer("reason", "Choose…", Object.entries(reasons));
  offer("exception", "keep the clearance clear", Object.entries(exceptions).map(([key, text]) => [key, `none needed: ${text}`]));
}

/** A click on the track fills in the start, and then the limit. */
export function offerPiece(piece) {
  if (scene.tab !== "movement" || form.hidden) return;
  const { start, limit } = form.elements;
  if (start.value && !limit.value && start.value !== piece) limit.value = piece;
  else [start.value, limit.value] = [piece, ""];
}

function tickBoxes(title, name, values) {
  const box = value => element("label", element("input", { type: "checkbox", name, value }), value);
  return values.length > 0 && element("div.row", element("span.dim", title), values.map(box));
}

function stepButton(label, step, { question, kind = "", item, ready = true } = {}) {
  const id = scene.plan?.id ?? null;
  const take = async () => {
    if (question && (await askOperator(`${label}?`, question, ["Confirm"])) === null) return;
    await send(label, `/api/movement/${step}`, { id, item });
    refresh();
  };
  const button = actionButton(label + (question ? "…" : ""), "controller", take, kind);
  button.disabled ||= !ready;
  button.value = `${id} ${item}`;
  return button;
}

const holds = ({ tags, by }) => (tags.length ? tags.every(isOn) : by !== "");

function precautionRow(precaution, item) {
  const { text, tags, by } = precaution, held = holds(precaution);
  const toConfirm = !tags.length && !held && stepButton("Confirm", "confirm", { item, ready: isOn("movement.protected") });
  return element(
    "div.precaution",
    element(held ? "span.good" : tags.length ? "span.bad" : "span.dim", held ? "✓" : tags.length ? "✕" : "☐"),
    tags.length ? link(text, () => explain(tags.find(tag => !isOn(tag)) ?? tags[0])) : element("span", text),
    toConfirm || element("small", by || (held ? "proved" : "not yet")),
  );
}

const abandonButton = () =>
  stepButton("Abandon", "abandon", { question: "Confirm that the tram is stopped, and will not move on this authority. All protection comes off." });

const completeButton = () =>
  stepButton("Complete", "complete", {
    question: "Confirm that the driver has reported the tram stopped at its limit. All protection comes off.",
    kind: isOn("movement.through") ? ".primary" : "",
  });

function preparing(plan) {
  const guarded = isOn("movement.protected"), ready = guarded && plan.precautions.every(holds);
  const lacking = plan.precautions.some(precaution => precaution.tags.length && !holds(precaution));
  const second = ![plan.planner, ...plan.precautions.map(({ by }) => by)].includes(scene.user.name);
  const check = plan.checked_by ? element("span.good", `✓ Checked by ${plan.checked_by}`) : second && stepButton("Checked as second person", "check", { ready });
  return [
    element("div.precautions", plan.precautions.map(precautionRow)),
    element(
      "div.row.steps",
      (!guarded || lacking) && stepButton(guarded ? "Protect and key again" : "Protect and key points", "protect", { kind: guarded ? "" : ".primary" }),
      stepButton("Authorise", "authorise", { question: `${plan.title}. No signal will clear for it.`, kind: ".primary", ready }),
      guarded && (check || element("small", "A second person may check it from their own login.")),
      element("span.grow"),
      guarded ? abandonButton() : stepButton("Discard plan", "discard"),
    ),
  ];
}

const briefingList = plan => element("ol", plan.briefing.map(line => element("li", line)));

function printBriefing() {
  const { plan } = scene;
  fill(
    byId("briefing"),
    element("h1", `${picture.name}: wrong-direction movement`),
    briefingList(plan),
    element("p", `Authorised by ${plan.authorised_by}.`, plan.checked_by && ` Checked by ${plan.checked_by}.`, ` Printed ${dateAndTime(live.utcMs)}, ${zoneName()}.`),
  );
  document.body.classList.add("printing-briefing");
  print();
}

function underWay(plan) {
  const progress = isOn("movement.through") ? "✓ The tram has been seen through." : "The tram has not yet been seen through.";
  const told = plan?.briefing.length > 0;
  return [
    isOn("movement.endangered") && element("p.bad", "▲ Point detection is lost. Tell the driver to stop at once."),
    told ? briefingList(plan) : element("p.dim", "No plan at hand matches this protection: see the record. Unkey its points and reopen its crossings afterwards."),
    element(
      "div.row.steps",
      told && element("button", { onclick: printBriefing }, "Print briefing"),
      told && (plan.briefed_by ? element("span.good", "✓ Repeated back") : stepButton("Driver has repeated it back", "briefed")),
      element("small.grow", isOn("movement.authorised") ? progress : "It is protected, but not authorised."),
      isOn("movement.authorised") && completeButton(),
      abandonButton(),
    ),
  ];
}

function paint() {
  if (scene.tab !== "movement" || !scene.picture) return;
  if (scene.picture !== picture) load();
  const { plan } = scene, { sections, crossings, pieces } = picture.movements, steps = byId("movement-steps");
  const usable = scene.showing === "live" && pieces.length > 0;
  form.hidden = !usable || Boolean(plan) || isOn("movement.protected");
  if (!usable) return fill(steps, element("p.dim", pieces.length ? "This needs the live state." : "This site has no track."));
  const failed = sections.filter(section => !isOn(`${section}.free`));
  fill(byId("movement-boxes"), tickBoxes("Not shown free, but seen to be clear:", "inspected", failed), tickBoxes("Worked by an attendant:", "worked_locally", crossings));
  fill(steps, plan && element("p", element("b", plan.title)), form.hidden && (plan && !isOn("movement.authorised") ? preparing(plan) : underWay(plan)));
}

export function startMovement() {
  refresh = repeat(1000, async () => {
    if (live.lost) return;
    const reply = await get("/api/movement");
    if (reply.ok) change({ plan: reply.plan });
  });
  form.onsubmit = async event => {
    event.preventDefault();
    const data = new FormData(form);
    const lists = { inspected: data.getAll("inspected"), worked_locally: data.getAll("worked_locally") };
    const body = { ...Object.fromEntries(data), ...lists, key: picture.key, exception: data.get("exception") || null };
    if ((await send("Plan a movement", "/api/movement", body)).ok) form.reset();
    refresh();
  };
  addEventListener("afterprint", () => document.body.classList.remove("printing-briefing"));
  onChange(paint);
}
