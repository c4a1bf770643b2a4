// The WebSocket to the organ, which reconnects by itself, and the state that it brings.

import { observed, redraw } from "./observed.js";
import { toast } from "./toasts.js";

const SILENCE_MS = 5000;
const RETRY_MS = [200, 500, 1000, 2000];

/** The organ's state. It has no fields until the first news has come. */
export const state = observed(/** @type {import("./types.js").State} */ ({}));
const watchers = [];
const replies = new Map();
let socket = null;
let lastId = 0;

// For what must be done, and not merely drawn: calls `show` whenever one of these fields changes.
export function watch(fields, show) {
  watchers.push([fields.split(" "), show]);
}

function update(news) {
  Object.assign(state, news);
  redraw();
  for (const [fields, show] of watchers) if (fields.some((field) => field in news)) show(state);
}

// Resolves to whether the command was obeyed. A refusal is shown to the player.
export function send(command, fields = {}) {
  if (socket?.readyState !== WebSocket.OPEN) return Promise.resolve(false);
  socket.send(JSON.stringify({ do: command, id: ++lastId, ...fields }));
  return new Promise((resolve) => replies.set(lastId, resolve));
}

/** For each subject of `drag`, the newest fields, until the organ has answered them. */
export const dragged = observed(/** @type {Record<string, any>} */ ({}));
const drags = new Map();

/** For things that are dragged: one command a subject is on its way at a time, and the newest wins. */
export function drag(subject, command, fields) {
  async function sendAll() {
    for (let sent = null; sent !== dragged[subject]; ) await send(command, (sent = dragged[subject]));
    dragged[subject] = undefined;
    drags.delete(subject);
  }
  dragged[subject] = fields;
  if (!drags.has(subject)) drags.set(subject, sendAll());
  return drags.get(subject);
}

export function address(path, query = {}) {
  const url = new URL(path + location.search, location.href);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  return url.href;
}

// Over HTTP, and with a body as a POST. Resolves to the answer, or to null once it has said why not.
export async function fetched(path, body, query, refuse = (text) => toast(text, "error")) {
  const response = await fetch(address(path, query), body && { method: "POST", body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok) return answer;
  if (answer || body) refuse(answer?.error ?? "That did not reach the organ. Try again.");
  return null;
}

async function noticeRefusal() {
  const response = await fetch(address("api/organ")).catch(() => null);
  if (response?.status === 401 && state.connection !== "open") update({ connection: "refused" });
}

// `onOrgan` says whether the page can show that organ.
export function connect(onOrgan, failures = 0) {
  const own = (socket = new WebSocket(address("api/socket").replace(/^http/, "ws")));
  let watchdog = setTimeout(lose, SILENCE_MS);

  function lose() {
    clearTimeout(watchdog);
    own.onclose = own.onmessage = null;
    own.close();
    for (const resolve of replies.values()) resolve(false);
    replies.clear();
    if (["open", "loading"].includes(state.connection ?? "")) update({ connection: "lost" });
    if (failures) noticeRefusal();
    const wait = RETRY_MS[Math.min(failures, RETRY_MS.length - 1)];
    setTimeout(() => connect(onOrgan, failures + 1), wait);
  }

  own.onclose = lose;
  own.onmessage = (event) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    const message = JSON.parse(event.data);
    if (message.organ && !onOrgan(message.organ)) return;
    if (message.organ || message.state?.loading) {
      failures = 0;
      message.state.connection = message.organ || state.connection === "open" ? "open" : "loading";
    }
    if (message.state) update(message.state);
    if (message.error) toast(message.error, "error");
    replies.get(message.id)?.(!message.error);
    replies.delete(message.id);
  };
}
