// Works out where each LED of a picture is drawn. All lengths are CSS pixels.

const LARGEST_PITCH = 44;
const FINGER_PITCH = 30;
const CHIP_PITCH = 18;
const LEDS_PER_CHIP_ROW = 8;
const LABEL_HEIGHT = 20;
const GAP = 10;

// Returns the size, the pitch, the labels, and a dot for each LED that has a place.
// A dot's `index` is its LED's position in the picture's light.
export function arrange(picture, leds, room, isZoomed) {
  return picture.size
    ? inShape(picture, leds, room, isZoomed)
    : byChip(picture, leds, room, isZoomed);
}

function inShape({ size: [columns, rows], places, leds: numbers }, leds, room, isZoomed) {
  const fitted = Math.min(room.width / columns, room.height / rows, LARGEST_PITCH);
  const pitch = isZoomed ? Math.max(FINGER_PITCH, 1.5 * fitted) : fitted;
  const dots = places.flatMap((place, index) =>
    place
      ? {
          index,
          led: leds[numbers[index]],
          place,
          x: (place[0] + 0.5) * pitch,
          y: (place[1] + 0.5) * pitch,
        }
      : [],
  );
  return { width: columns * pitch, height: rows * pitch, pitch, dots, labels: [] };
}

function byChip({ leds: numbers }, leds, room, isZoomed) {
  const chips = new Map();
  numbers.forEach((number, index) => {
    const led = leds[number];
    if (!chips.has(led.chip)) chips.set(led.chip, []);
    chips.get(led.chip).push({ index, led });
  });
  const leastWidth = LEDS_PER_CHIP_ROW * (isZoomed ? FINGER_PITCH : CHIP_PITCH) + GAP;
  const columns = Math.max(1, Math.min(chips.size, Math.floor((room.width + GAP) / leastWidth)));
  const pitch = Math.min(((room.width + GAP) / columns - GAP) / LEDS_PER_CHIP_ROW, LARGEST_PITCH);
  const chipWidth = LEDS_PER_CHIP_ROW * pitch;
  const [dots, labels] = [[], []];
  let [top, bottom] = [0, 0];
  [...chips].forEach(([name, own], number) => {
    if (number && number % columns === 0) top = bottom + GAP / 2;
    const left = (number % columns) * (chipWidth + GAP);
    labels.push({ text: name, x: left + pitch / 8, y: top + LABEL_HEIGHT - 5, width: chipWidth });
    own.forEach((dot, n) => {
      const x = left + ((n % LEDS_PER_CHIP_ROW) + 0.5) * pitch;
      const y = top + LABEL_HEIGHT + (Math.floor(n / LEDS_PER_CHIP_ROW) + 0.5) * pitch;
      dots.push({ ...dot, x, y });
      bottom = Math.max(bottom, y + pitch / 2);
    });
  });
  return { width: columns * (chipWidth + GAP) - GAP, height: bottom, pitch, dots, labels };
}

function least(dots, cost) {
  return dots.reduce((best, dot) => (!best || cost(dot) < cost(best) ? dot : best), undefined);
}

export const nearest = (dots, x, y) => least(dots, (dot) => Math.hypot(dot.x - x, dot.y - y));

// The next dot in a direction. One in the same line wins over a nearer one beside the line.
export function neighbor(dots, from, [dx, dy]) {
  const along = (dot) => (dot.x - from.x) * dx + (dot.y - from.y) * dy;
  const aside = (dot) => Math.abs((dot.x - from.x) * dy + (dot.y - from.y) * dx);
  return least(
    dots.filter((dot) => along(dot) > 0.01),
    (dot) => along(dot) + 8 * aside(dot),
  );
}
