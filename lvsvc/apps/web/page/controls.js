// The brightness, the scenes, and a group's colour and text.

import { byId, element, fill, onButton } from "./dom.js";
import { act } from "./requests.js";

const SETTLE_MS = 500;

const slider = byId("brightness");
let level = 0; // as the service has it
let isSliding = false;
let isSending = false;
let settleTimer;
let ownLayers = [];

export function showBrightness({ brightness }) {
  level = brightness;
  // News lags behind a moving finger, and would pull the slider back.
  if (isSliding) return;
  slider.value = level ? Math.max(1, Math.round(level / 2.55)) : 0;
  showPercent();
}

export function showDaylight({ daylight }) {
  byId("daylight").hidden = daylight === 255;
  byId("daylight").textContent =
    `The light sensor dims this further, to ${Math.round(daylight / 2.55)} % of it.`;
}

function showPercent() {
  byId("percent").textContent = `${slider.value} %`;
  slider.style.setProperty("--filled", `${slider.value}%`);
}

// One request is under way at a time, and the last one has the slider's last value.
slider.addEventListener("input", async () => {
  showPercent();
  if (isSending) return;
  clearTimeout(settleTimer);
  isSending = isSliding = true;
  for (let sent; sent !== slider.value;) {
    sent = slider.value;
    await act("brightness", { level: Math.round((sent * 255) / 100) });
  }
  isSending = false;
  settleTimer = setTimeout(() => {
    isSliding = false;
    showBrightness({ brightness: level });
  }, SETTLE_MS);
});

export function showScenes({ scenes }) {
  const none = element("p", { class: "quiet" }, "The board has no scenes.");
  fill(byId("scenes"), scenes.length ? scenes.map(sceneButton) : [none]);
}

function sceneButton({ name, kind, state, error }) {
  const detail = { running: "running", making: "being made", failed: error }[state] ?? kind;
  return element(
    "button",
    { value: name, class: `scene ${state}`, "aria-pressed": String(state === "running") },
    element("b", {}, name),
    element("small", {}, detail),
  );
}

onButton(byId("scenes"), (button) => {
  act(button.getAttribute("aria-pressed") === "true" ? "stop" : "start", { scene: button.value });
});

export function showTargets({ board, buses }) {
  const select = byId("target");
  const chosen = select.value;
  const option = (value, title, hasShape = false) =>
    element("option", { value, "data-shape": hasShape }, title);
  fill(select, [
    ...board.groups.map(({ name, hasShape }) => option(`group/${name}`, name, hasShape)),
    option("all", "All LEDs"),
    ...buses.map(({ name }) => option(`bus/${name}`, `Bus ${name}`)),
  ]);
  const options = [...select.options];
  const wanted = options.find(({ value }) => value === chosen) ?? options.find(hasShape);
  (wanted ?? options[0]).selected = true;
  offerText();
}

const hasShape = (option) => option.hasAttribute("data-shape");

function offerText() {
  const isPossible = hasShape(byId("target").selectedOptions[0]);
  byId("text").disabled = byId("show").disabled = !isPossible;
  byId("text").placeholder = isPossible ? "A text, or just a colour" : "Text needs a shaped group";
}

// A colour goes to the text if there is one, and else to the whole group.
function paint() {
  const fields = { target: byId("target").value, color: byId("color").value };
  const text = byId("text").disabled ? "" : byId("text").value.trim();
  for (const swatch of byId("swatches").querySelectorAll("button")) {
    swatch.setAttribute("aria-pressed", swatch.value === fields.color);
  }
  if (text) act("text", { ...fields, text });
  else act("color", fields);
}

for (const swatch of byId("swatches").querySelectorAll("button")) {
  swatch.style.background = swatch.value;
}
onButton(byId("swatches"), (swatch) => {
  byId("color").value = swatch.value;
  paint();
});
byId("color").addEventListener("change", paint);
byId("target").addEventListener("change", offerText);
byId("paint").addEventListener("submit", (event) => {
  event.preventDefault();
  paint();
});

export function showClear({ layers }) {
  ownLayers = layers.filter(({ isOurs }) => isOurs);
  byId("clear").disabled = !ownLayers.length;
}

byId("clear").addEventListener("click", async () => {
  byId("text").value = "";
  for (const swatch of byId("swatches").children) swatch.removeAttribute("aria-pressed");
  for (const { name } of ownLayers) await act("release", { layer: name });
});
