// The parts that the remote's tabs are made of.

import { byId, element, setText } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const TOAST_MS = 3500;

export function button(className, content, action) {
  const made = element("button", className, content);
  made.addEventListener("click", () => Promise.resolve().then(action).catch(complain));
  return made;
}

export function iconButton(icon, label, action) {
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.appendChild(document.createElementNS(SVG, "use")).setAttribute("href", `#icon-${icon}`);
  const made = button("round", picture, action);
  made.title = label;
  made.setAttribute("aria-label", label);
  return made;
}

export function words(title, ...details) {
  const heading = element("p", "title one-line", title);
  heading.dir = "auto";
  return element("div", "words", heading, element("p", "detail one-line", ...details));
}

/** Calls `build` only when `state` has changed, so that a button is not replaced under a finger. */
export function refill(holder, state, build) {
  const key = JSON.stringify(state);
  if (holder.shownState === key) return;
  holder.shownState = key;
  holder.replaceChildren(...build());
}

let toastTimer;
export function toast(text) {
  setText(byId("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText(byId("toast"), ""), TOAST_MS);
}

export const complain = (error) => toast(error.message);

/** Shows a dialog until `accept` takes its text without throwing. Resolves to whether it did. */
export function askForText(dialog, text, accept) {
  const form = dialog.querySelector("form");
  const problem = dialog.querySelector(".problem");
  form.elements.text.value = text;
  setText(problem, "");
  form.querySelector("[type=button]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      await accept(form.elements.text.value);
      dialog.close("accepted");
    } catch (error) {
      setText(problem, error.message);
    }
  };
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "accepted")));
}
