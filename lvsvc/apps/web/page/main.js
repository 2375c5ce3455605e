// Keeps asking for news while the page is in sight, and hands each part to what draws it.

import * as controls from "./controls.js";
import { byId } from "./dom.js";
import * as panels from "./panels.js";
import { Refusal, hasToken, news, setToken } from "./requests.js";
import * as sign from "./sign.js";

const RETRY_MS = 1000;

const state = {};
const seen = {};

// Each of these is called when one of the parts before it has changed.
const VIEWS = [
  [["board"], showMachine],
  [["board"], sign.showBoard],
  [["board", "light"], sign.showLight],
  [["board", "buses"], sign.showChips],
  [["board", "buses"], controls.showTargets],
  [["brightness"], controls.showBrightness],
  [["daylight"], controls.showDaylight],
  [["scenes"], controls.showScenes],
  [["layers"], controls.showClear],
  [["layers"], panels.showLayers],
  [["buses", "loads"], panels.showBuses],
  [["sensors"], panels.showSensors],
];

const next = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

function showMachine({ board }) {
  byId("machine").textContent = board.machine;
  document.title = `${board.machine} · lvsvc`;
}

// With a reason, what was last seen stays in sight, but greyed and out of reach.
function showAway(label, reason) {
  const banner = byId("away");
  if (banner.textContent !== reason) banner.textContent = reason;
  banner.hidden = !reason;
  byId("main").inert = Boolean(label);
  panels.showHealth(label, state);
}

function take(parts) {
  for (const [name, [tag, value]] of Object.entries(parts)) {
    seen[name] = tag;
    state[name] = value;
  }
  byId("login").hidden = true;
  byId("main").hidden = !state.board;
  for (const [names, show] of VIEWS) {
    if (names.some((name) => name in parts) && names.every((name) => name in state)) show(state);
  }
  if (state.running) showAway("", "");
  else showAway("Service away", "The LED service is away. This page goes on when it is back.");
}

async function askForToken() {
  showAway("Locked", "");
  byId("main").hidden = true;
  byId("login").hidden = false;
  byId("refused").hidden = !hasToken();
  byId("token").select();
  byId("token").focus();
  await Promise.race([next(byId("login"), "submit"), next(window, "hashchange")]);
}

// A link may carry the token after "#token=", which a browser sends to no server.
function takeTokenFromLink() {
  const found = location.hash.match(/^#token=(.+)/);
  if (!found) return;
  history.replaceState(null, "", location.pathname);
  try {
    setToken(decodeURIComponent(found[1]));
  } catch {
    setToken(found[1]);
  }
}

async function follow() {
  for (;;) {
    while (document.hidden) await next(document, "visibilitychange");
    let parts;
    const target = sign.target();
    try {
      parts = await news(seen, target);
    } catch (error) {
      if (target !== sign.target()) continue;
      if (error.status === 401) {
        await askForToken();
        continue;
      }
      const isOurs = error instanceof Refusal && error.status < 500;
      showAway(
        "No connection",
        isOurs ? error.message : "The board does not answer. Trying again…",
      );
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      continue;
    }
    take(parts);
  }
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(byId("token").value);
});
window.addEventListener("hashchange", takeTokenFromLink);
takeTokenFromLink();
follow();
