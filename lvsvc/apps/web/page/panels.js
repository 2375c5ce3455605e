// What the page only reports: the board's health, its buses, chips and sensors, and the layers.

import { byId, counted, element, fill } from "./dom.js";

const TOP_PRIORITY = 2 ** 31 - 1;

const isFaulty = ({ state }) => state !== "online";

const pill = (text, mood) => element("span", { class: `pill ${mood}` }, text);

const quiet = (...text) => element("p", { class: "quiet" }, ...text);

function item(name, about, state) {
  const text = element("div", {}, element("b", {}, name), about);
  return element("li", { class: "row spread" }, text, state);
}

function amps(microamps) {
  return microamps < 999_500
    ? `${Math.round(microamps / 1e3)} mA`
    : `${(microamps / 1e6).toFixed(1)} A`;
}

// `trouble` names what keeps the page from knowing, if anything does.
export function showHealth(trouble, { buses = [], sensors = [] }) {
  const down = (faulty, noun) => (faulty.length ? `${counted(faulty.length, noun)} down` : "");
  const faultyChips = buses.flatMap(({ chips }) => chips).filter(isFaulty);
  const faultySensors = sensors.filter(({ error }) => error);
  const problem = trouble || down(faultyChips, "chip") || down(faultySensors, "sensor");
  fill(byId("health"), [new Text(problem || "Live")]);
  byId("health").className = `pill ${problem ? "bad" : "good"}`;
}

export function showBuses({ buses, loads }) {
  const microamps = new Map(loads);
  fill(
    byId("buses"),
    buses.map((bus) => busItem(bus, microamps.get(bus.name) ?? 0)),
  );
}

function busItem(bus, loadMicroamp) {
  const faulty = bus.chips.filter(isFaulty);
  const limited = bus.chips.filter(({ isLimited }) => isLimited).length;
  const summary = [
    counted(bus.chips.length, "chip"),
    faulty.length && `${faulty.length} down`,
    limited && `${limited} dimmed by a limit`,
  ];
  return element(
    "li",
    {},
    element("div", { class: "row spread" }, element("b", {}, bus.name), statePill(bus)),
    quiet(bus.wiring),
    load(bus, loadMicroamp),
    element("div", {}, problems(faulty)),
    element(
      "details",
      {},
      element("summary", {}, summary.filter(Boolean).join(", ")),
      element("ul", { class: "chips" }, bus.chips.map(chipItem)),
    ),
  );
}

function load({ name, budgetMicroamp }, microamps) {
  if (!budgetMicroamp) return quiet("No budget-ma, so the load is not counted");
  const range = { value: microamps, max: budgetMicroamp, high: 0.9 * budgetMicroamp, optimum: 0 };
  return element(
    "div",
    { class: "load" },
    element("span", {}, element("b", {}, amps(microamps)), ` of ${amps(budgetMicroamp)}`),
    element("meter", { ...range, "aria-label": `Load of ${name}` }),
  );
}

// When a bus is gone, all of its chips have the same error, which is then said once.
function problems(faulty) {
  return [...new Set(faulty.map(({ error }) => error))].map((error) => {
    const chips = faulty.filter((chip) => chip.error === error);
    const who =
      chips.length > 3 ? counted(chips.length, "chip") : chips.map(({ name }) => name).join(", ");
    return element("p", { class: "problem" }, `${who}: ${error}`);
  });
}

function statePill(part) {
  if (isFaulty(part)) return pill(part.state, "bad");
  return part.isLimited ? pill("limited", "warning") : pill(part.state, "good");
}

function chipItem(chip) {
  const about = element("div", {}, chip.name, quiet(`${chip.model} at ${chip.address}`));
  return element("li", { class: "row spread" }, about, statePill(chip));
}

export function showSensors({ sensors }) {
  byId("sensing").hidden = !sensors.length;
  fill(byId("sensors"), sensors.map(sensorItem));
}

function sensorItem({ name, unit, reading, error }) {
  const purpose = unit === "lux" ? "Sets the daylight dimming" : "Sets the heat limit";
  return error
    ? item(name, element("p", { class: "problem" }, error), pill("failed", "bad"))
    : item(name, quiet(purpose), pill(`${Number(reading.toFixed(1))} ${unit}`, "plain"));
}

export function showLayers({ layers }) {
  fill(byId("layers"), layers.map(layerItem));
}

function layerItem({ name, priority, holder, isStream, covered, shown }) {
  const rank =
    name === "default" ? "Lowest" : priority === TOP_PRIORITY ? "Highest" : `Priority ${priority}`;
  const leds = counted(covered, "LED");
  const extent = shown === covered ? leds : shown ? `${shown} of ${leds}` : "hidden";
  const about = quiet(`${rank} · ${isStream ? "streamed by " : ""}${holder}`);
  return item(name, about, pill(extent, shown ? "plain" : "faint"));
}
