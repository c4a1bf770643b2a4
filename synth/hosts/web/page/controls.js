// Sketches of the small controls that the drawer's lists and forms are made of.

import { h } from "./draw.js";
import { once } from "./slips.js";

/** `label` is its name to a screen reader, where the text alone would not say enough. */
export const button = (text, onclick, label = text, props = {}) =>
  h("button", { type: "button", "aria-label": label === text ? null : label, onclick, ...props }, text);

/** A button that deletes, adds or undoes, and so must not be pressed twice by a double click. */
export const onceButton = (text, act, label = text, props = {}) => button(text, once(act), label, props);

export const checkbox = (text, checked, change, props = {}) =>
  h("label", { key: text }, h("input", { type: "checkbox", checked, onchange: (event) => change(event.target.checked), ...props }), text);

/** Shows `value`, and calls `change` with a new text once it is entered. */
export const textField = (label, value, change, props = {}) =>
  h("input", { "aria-label": label, value, autocomplete: "off", onchange: (event) => change(event.target.value), ...props });

/** A field whose text is the page's own until a form is sent: it is kept in `draft[name]`. */
export const draftField = (label, draft, name, props = {}) =>
  h("input", { "aria-label": label, value: draft[name], autocomplete: "off", oninput: (event) => void (draft[name] = event.target.value), ...props });

export const option = (value, text = value, props = {}) => h("option", { key: value, value, ...props }, text);

export const menu = (label, value, options, change, props = {}) =>
  h("select", { "aria-label": label, value, onchange: (event) => change(event.target.value), ...props }, options);

/** `act` is given the button that sent it. */
export function form(act, props, ...parts) {
  const onsubmit = once((event) => {
    event.preventDefault();
    return act(event.submitter);
  });
  return h("form", { class: "row", novalidate: true, onsubmit, ...props }, ...parts);
}

/** For a screen reader alone, in place of something that is meant for the eye. */
export const spoken = (text) => h("span", { class: "spoken" }, text);
export const heading = (text) => h("h3", {}, text);
export const captioned = (text, detail) => h("span", { class: "grow" }, text, detail && h("small", {}, detail));
export const labelled = (label, ...parts) => h("label", { class: "field" }, h("span", {}, label), ...parts);
export const listed = (key, ...parts) => h("li", { key, class: "row" }, ...parts);
export const note = (text, props = {}) => h("p", { class: "note", ...props }, text);
export const row = (...parts) => h("div", { class: "row" }, ...parts);
