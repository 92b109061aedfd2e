// What the scope and the phase plane share. The colours are those of Palette.cs.
import { number } from "./text.js";

export const INK = "#1c2430";
export const SIGNAL = "#004488";
export const TARGET = "#0b5d2a";
export const ALARM = "#882255";
export const WISH = "#cc6600";
export const PROVED = "#44bb9933";
const FONT = "12px system-ui, Arial, sans-serif";

/** @param {string | undefined} label @param {number} size @returns {import("uplot").Axis} */
export const axis = (label, size) => ({
  label,
  size,
  labelSize: 18,
  font: FONT,
  labelFont: FONT,
  stroke: INK,
  ticks: { size: 4 },
  values: (_, ticks) => ticks.map(tick => number(tick)),
});

/** Draws inside the chart's frame only. @param {import("uplot")} chart @param {() => void} draw */
function clipped({ ctx, bbox }, draw) {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.beginPath();
  draw();
  ctx.restore();
}

/** @param {import("uplot")} chart @param {number} x @param {number} y @returns {[number, number]} */
const pixel = (chart, x, y) => [chart.valToPos(x, "x", true), chart.valToPos(y, "y", true)];

/**
 * Strokes a path that is given in data coordinates. A null lifts the pen.
 * @param {import("uplot")} chart @param {Values[]} points @param {string} colour @param {number} width
 */
export const stroke = (chart, points, colour, width, dashed = false) => clipped(chart, () => {
  const { ctx } = chart;
  let down = false;
  for (const [x, y] of points) {
    if (x !== null && y !== null) ctx[down ? "lineTo" : "moveTo"](...pixel(chart, x, y));
    down = x !== null && y !== null;
  }
  ctx.strokeStyle = colour;
  ctx.lineWidth = width * devicePixelRatio;
  ctx.lineJoin = "round";
  ctx.setLineDash(dashed ? [6 * devicePixelRatio, 4 * devicePixelRatio] : []);
  ctx.stroke();
});

/** @param {import("uplot")} chart @param {Values[]} points @param {string} colour @param {number} radius */
export const dots = (chart, points, colour, radius) => clipped(chart, () => {
  for (const [x, y] of points) {
    if (x === null || y === null) continue;
    chart.ctx.moveTo(...pixel(chart, x, y));
    chart.ctx.arc(...pixel(chart, x, y), radius * devicePixelRatio, 0, 2 * Math.PI);
  }
  chart.ctx.fillStyle = colour;
  chart.ctx.fill();
});

/** @param {import("uplot")} chart @param {Corners} box @param {string} colour */
export const shade = (chart, [x0, y0, x1, y1], colour) => clipped(chart, () => {
  const [left, top] = pixel(chart, x0, y1);
  const [right, bottom] = pixel(chart, x1, y0);
  chart.ctx.fillStyle = colour;
  chart.ctx.fillRect(left, top, Math.max(1, right - left), bottom - top);
});

/** Writes beside the top of a vertical line. @param {import("uplot")} chart @param {number} x @param {string} text */
export const flag = (chart, x, text) => clipped(chart, () => {
  const { ctx, bbox } = chart;
  Object.assign(ctx, { fillStyle: INK, textAlign: "left", textBaseline: "top" });
  ctx.font = `bold ${12 * devicePixelRatio}px system-ui, Arial, sans-serif`;
  ctx.fillText(text, chart.valToPos(x, "x", true) + 4 * devicePixelRatio, bbox.top + 2);
});

/** Writes below the left end of a level line. @param {import("uplot")} chart @param {number} y @param {string} text */
export const tag = (chart, y, text) => clipped(chart, () => {
  const { ctx, bbox } = chart;
  Object.assign(ctx, { fillStyle: TARGET, textAlign: "left", textBaseline: "top" });
  ctx.font = `bold ${12 * devicePixelRatio}px system-ui, Arial, sans-serif`;
  ctx.fillText(text, bbox.left + 4 * devicePixelRatio, chart.valToPos(y, "y", true) + 3 * devicePixelRatio);
});

/**
 * A chart that is as wide as its parent.
 * @param {HTMLElement} parent @param {() => number} height
 * @param {Omit<import("uplot").Options, "width" | "height">} options
 */
export function create(parent, height, options) {
  const size = () => ({ width: parent.clientWidth, height: height() });
  /** @type {Partial<import("uplot").Options>} */
  const defaults = { legend: { show: false }, cursor: { show: false }, padding: [6, 14, 6, 0] };
  const empty = options.series.slice(1).map(() => []);
  const chart = new uPlot({ ...size(), ...defaults, ...options }, [[], ...empty], parent);
  new ResizeObserver(() => requestAnimationFrame(() => chart.setSize(size()))).observe(parent);
  return chart;
}
