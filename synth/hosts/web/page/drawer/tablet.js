// Reaching the organ from a tablet: the switch, the code to scan, and renewing the address.

import { checkbox, labelled, menu, note, onceButton, option, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { address, fetched, state, watch } from "../link.js";
import { observed } from "../observed.js";
import { toast } from "../toasts.js";

/** Which of this computer's addresses is shown, if not the likeliest. */
const chosen = observed({ host: "" });

const hostOf = (url) => new URL(url).host;
const folded = (summary, ...parts) => h("details", { key: summary }, h("summary", {}, summary), ...parts);

async function ask(route, fields) {
  const tablet = await fetched(route, JSON.stringify(fields));
  if (tablet) keepToken((state.tablet = tablet));
  return Boolean(tablet);
}

async function renew() {
  if (await ask("api/renew_token", {})) toast("The address is new. Scan the code again on each tablet that you still want.");
}

/** After a renewal this page goes on with the new token, also through a reload. */
function keepToken(tablet) {
  const url = new URL(location.href);
  if (!tablet || url.searchParams.get("token") === tablet.token) return;
  url.searchParams.set("token", tablet.token);
  history.replaceState(null, "", url);
}

/** @param {import("../types.js").Tablet} tablet */
function code({ addresses, token }) {
  const url = addresses.find((own) => hostOf(own) === chosen.host) ?? addresses[0];
  const choices = addresses.map((own) => option(hostOf(own), new URL(own).hostname));
  const source = address("api/tablet.svg", { host: hostOf(url), token });
  return [
    h("img", { id: "tablet-code", src: source, alt: "QR code of the address below" }),
    h("p", { id: "tablet-address" }, url),
    folded(
      "If the tablet cannot connect",
      note("It must be on the same Wi-Fi as this computer, and not on a guest network. If this computer's firewall asks about Windchest or Python, allow it on private networks."),
      choices.length > 1 && labelled("Try another address", menu("Try another address", hostOf(url), choices, (host) => void (chosen.host = host))),
    ),
  ];
}

/** @param {import("../types.js").Tablet} tablet */
function status({ on, addresses }) {
  if (!on) return "Only this computer can play the organ.";
  if (!addresses.length) return "This computer is on no network. Connect it to the Wi-Fi, and the code will appear here.";
  return "Point the tablet's camera at this code, or type the address. Then bookmark the page.";
}

/** @param {import("../types.js").Tablet} tablet */
const controls = (tablet) => [
  h(
    "div",
    { class: "choices" },
    checkbox("Let tablets and phones play this organ", tablet.on, (on) => ask("api/tablet", { on }), { role: "switch", disabled: tablet.fixed }),
  ),
  tablet.fixed && note("This stays on, as Windchest was started with the option --web for the network."),
  note(status(tablet), { id: "tablet-status", role: "status" }),
  tablet.addresses.length > 0 && code(tablet),
  folded(
    "Lock out the tablets used so far",
    note("Anyone on this network who has the address can play the organ. A new address shuts them all out at once, and their bookmarks stop working."),
    row(onceButton("Renew the address", renew)),
  ),
];

// A page may keep the screen awake by itself only over HTTPS, which a home network cannot offer.
const keepingAwake = () =>
  folded(
    "Keep a tablet awake",
    note("A tablet that falls asleep lets go of the organ until it is woken. Keep it on its charger, and change this before a service:"),
    note("iPad or iPhone: Settings, Display & Brightness, Auto-Lock, Never. Low Power Mode must be off."),
    note("Android: Settings, Display, Screen timeout, and the longest time that it offers."),
  );

export function buildTablet() {
  watch("tablet", () => keepToken(state.tablet));
  draw(byId("tablet"), () => [
    h("h3", {}, "Tablet or phone"),
    state.tablet
      ? controls(state.tablet)
      : note("Tablets are let in on the organ's own computer. Open Windchest there, by its shortcut or with “windchest open”, and look here in the page that appears."),
    keepingAwake(),
  ]);
}
