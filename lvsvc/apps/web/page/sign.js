// Draws the LEDs, and lets the user choose one, which is then named and blinked.

import { arrange, nearest, neighbor } from "./arrange.js";
import { byId, element, fill, onButton } from "./dom.js";
import { abortNews, act } from "./requests.js";

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const UNLIT = "#1b1f26";
// A phone refuses a canvas that is much larger.
const MOST_PIXELS = 12e6;
const LONGEST_SIDE = 8192;

const [canvas, glow, viewport] = ["sign", "glow", "viewport"].map(byId);
let leds = [];
let pictures = [];
let picture;
let drawing = { dots: [] };
let light = {};
let chips = new Map();
let chosen; // an LED's name
let isAskingToBlink = false;
let isZoomed = false;

export const target = () => picture?.target ?? "";

export function showBoard({ board }) {
  leds = board.leds.map(([name, chip, colors, outputs]) => ({ name, chip, colors, outputs }));
  pictures = board.pictures;
  showPicture(target());
}

export function showLight(state) {
  light = state.light;
  draw();
}

export function showChips({ buses }) {
  chips = new Map(
    buses.flatMap((bus) => bus.chips.map((chip) => [chip.name, { ...chip, bus: bus.name }])),
  );
  describeChosen();
}

function showPicture(wanted) {
  picture = pictures.find((each) => each.target === wanted) ?? pictures[0];
  byId("stage").hidden = !picture;
  const button = (each) =>
    element("button", { value: each.target, "aria-pressed": String(each === picture) }, each.title);
  fill(byId("pictures"), pictures.map(button));
  layOut();
}

function layOut() {
  if (!picture || !viewport.clientWidth) return;
  const padding = 2 * parseFloat(getComputedStyle(viewport).paddingLeft);
  const room = {
    width: viewport.clientWidth - padding - 1,
    height: Math.max(innerHeight * 0.35, 160),
  };
  drawing = arrange(picture, leds, room, isZoomed);
  const { width, height } = drawing;
  const scale = Math.min(
    devicePixelRatio,
    Math.sqrt(MOST_PIXELS / (width * height)),
    LONGEST_SIDE / Math.max(width, height),
  );
  Object.assign(byId("drawing").style, { width: `${width}px`, height: `${height}px` });
  byId("drawing").style.setProperty("--pitch", `${drawing.pitch}px`);
  resize(canvas, scale);
  resize(glow, Math.min(scale, 4 / drawing.pitch));
  draw();
  describeChosen();
}

function resize(surface, scale) {
  const { width, height } = drawing;
  surface.width = Math.ceil(width * scale);
  surface.height = Math.ceil(height * scale);
  surface.getContext("2d").scale(surface.width / width, surface.height / height);
}

function draw() {
  const { width, height, pitch, dots, labels } = drawing;
  if (!dots.length) return;
  const isCurrent =
    light.target === picture.target && light.colors.length === 6 * picture.leds.length;
  const [pen, halo] = [canvas, glow].map((surface) => surface.getContext("2d"));
  for (const each of [pen, halo]) each.clearRect(0, 0, width, height);
  // This keeps an LED that is barely lit from looking darker than an unlit one.
  pen.globalCompositeOperation = "lighten";
  for (const { index, x, y } of dots) {
    const color = isCurrent ? light.colors.slice(6 * index, 6 * index + 6) : "000000";
    pen.beginPath();
    pen.arc(x, y, pitch * 0.39, 0, 2 * Math.PI);
    pen.fillStyle = UNLIT;
    pen.fill();
    if (color === "000000") continue;
    pen.fillStyle = halo.fillStyle = `#${color}`;
    pen.fill();
    halo.fillRect(x - pitch / 2, y - pitch / 2, pitch, pitch);
  }
  pen.fillStyle = "#9aa4b2";
  pen.font = "12px system-ui, sans-serif";
  for (const label of labels) pen.fillText(label.text, label.x, label.y, label.width);
}

const chosenDot = () => drawing.dots.find((dot) => dot.led.name === chosen);

function describeChosen() {
  const dot = chosenDot();
  byId("cursor").hidden = byId("steps").hidden = !dot;
  if (!dot) {
    fill(byId("led"), [
      element("p", { class: "quiet" }, "Tap an LED to blink it and see its pins."),
    ]);
    return;
  }
  Object.assign(byId("cursor").style, { left: `${dot.x}px`, top: `${dot.y}px` });
  const { name, chip, colors, outputs } = dot.led;
  const about = chips.get(chip);
  const place =
    dot.place && element("span", { class: "quiet" }, ` x ${dot.place[0]}, y ${dot.place[1]}`);
  const pin = (color, n) =>
    element(
      "span",
      { class: "pin", "data-color": color },
      `${color} `,
      element("b", {}, outputs[n]),
    );
  fill(byId("led"), [
    element("p", {}, element("b", {}, name), place),
    element(
      "p",
      { class: "quiet" },
      `Chip ${chip}`,
      about && ` on bus ${about.bus}: ${about.model} at ${about.address}`,
    ),
    element("p", { class: "pins" }, colors.map(pin)),
  ]);
}

function reveal() {
  byId("cursor").scrollIntoView({ block: "nearest", inline: "nearest" });
}

function choose(dot) {
  if (!dot) return;
  chosen = dot.led.name;
  describeChosen();
  reveal();
  blink();
}

// Requests can overtake each other, and the LED that blinks must be the one that is named.
async function blink() {
  if (isAskingToBlink) return;
  isAskingToBlink = true;
  for (let asked; asked !== chosen;) {
    asked = chosen;
    await act("blink", { led: asked });
  }
  isAskingToBlink = false;
}

// Without a direction, or at the edge, the same LED blinks again.
function step(key) {
  const from = chosenDot();
  if (!from) choose(nearest(drawing.dots, 0, 0));
  else choose((DIRECTIONS[key] && neighbor(drawing.dots, from, DIRECTIONS[key])) ?? from);
}

canvas.addEventListener("click", (event) =>
  choose(nearest(drawing.dots, event.offsetX, event.offsetY)),
);
canvas.addEventListener("keydown", (event) => {
  const isOurs = event.key in DIRECTIONS || event.key === "Enter" || event.key === " ";
  if (!isOurs || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(event.key);
});
onButton(byId("steps"), (button) => step(button.dataset.step));
onButton(byId("pictures"), (button) => {
  if (button.value === target()) return;
  showPicture(button.value);
  abortNews(); // it waits for a change in the former picture
});
byId("zoom").addEventListener("click", () => {
  isZoomed = !isZoomed;
  byId("zoom").setAttribute("aria-pressed", isZoomed);
  layOut();
  if (chosenDot()) reveal();
});

// Laying out changes the height, so only a new width is a reason to do it again.
let lastWidth = 0;
new ResizeObserver(() => {
  if (viewport.offsetWidth === lastWidth) return;
  lastWidth = viewport.offsetWidth;
  requestAnimationFrame(layOut);
}).observe(viewport);
