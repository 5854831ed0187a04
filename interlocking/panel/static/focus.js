// Keeps the keyboard's place when a repaint removes, hides or disables what had the focus.

import { byId } from "./dom.js";

let last = null;

const usable = part => part.isConnected && !part.disabled && part.checkVisibility();

/** Many rows have a button with the same words, so the row's first words are part of what it is. */
const identity = part => [part.nodeName, part.textContent, part.value, part.dataset.subject, part.parentElement.firstChild.textContent].join("\n");

function remember({ target }) {
  const holders = [];
  for (let holder = target; (holder = holder.parentElement?.closest("[id]")); ) holders.push(holder);
  last = { part: target, identity: identity(target), holders };
}

/** Never to another command, which a second press of Enter would give. Failing the same one, to where it stood. */
function restore() {
  if (!last || usable(last.part) || document.querySelector(":modal")) return;
  if (![document.body, last.part].includes(document.activeElement)) return;
  const holder = last.holders.find(usable);
  if (!holder) return;
  const twins = [...holder.querySelectorAll(last.part.localName)].filter(part => usable(part) && identity(part) === last.identity);
  if (twins.length !== 1 && !holder.hasAttribute("tabindex")) holder.tabIndex = -1;
  (twins.length === 1 ? twins[0] : holder).focus({ preventScroll: true });
}

/** A closed list would take an arrow or a letter as a choice, and this one acts on each choice at once. */
function openFirst(event) {
  if (!/^(Arrow.*|\S)$/.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  event.target.showPicker();
}

export function startFocus() {
  const panel = byId("panel");
  panel.addEventListener("focusin", remember);
  addEventListener("pointerdown", () => (last = null));
  addEventListener("close", restore, { capture: true });
  new MutationObserver(restore).observe(panel, { subtree: true, childList: true, attributeFilter: ["hidden", "disabled"] });
  byId("picker").addEventListener("keydown", openFirst);
}
