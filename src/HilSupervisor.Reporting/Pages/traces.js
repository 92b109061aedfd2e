// The scope's screen: one chart per state and one for the input, on one time axis.
import { ALARM, INK, PROVED, SIGNAL, TARGET, WISH, axis, create, dots, flag, shade, stroke, tag } from "./charts.js";
import { levels } from "./measure.js";
import { element, field, number } from "./text.js";

/** @typedef {{ frame: Frame, from: number, to: number, cursors: number[] }} View Indexes into the frame. */
/** @typedef {{ zoom: (start: number, end: number) => void, point: (time: number) => void }} Gestures */

const INPUT_HEIGHT = 125;
const LINE = { stroke: SIGNAL, width: 1.2, points: { show: false } };

/** The height that the charts may have if the scope is to fit in the window. */
const room = () => Math.min(680, Math.max(370, innerHeight - 400));

/** @param {import("uplot")} chart @returns {Corners} */
const extent = ({ scales: { x, y } }) => [x.min ?? 0, y.min ?? 0, x.max ?? 0, y.max ?? 0];

/** The limits of every target, each once. @param {Channel} channel */
export const targetLevels = ({ target, visits }) => [...new Set([...target, ...visits.flat()])];

/** @param {import("uplot")} chart @param {Channel} channel */
function drawLimits(chart, channel) {
  const { safe, visits, held } = channel;
  const [left, , right] = extent(chart);
  if (held.length > 0) shade(chart, [left, held[0], right, held[1]], PROVED);
  safe.forEach(level => stroke(chart, [[left, level], [right, level]], INK, 1.5));
  targetLevels(channel).forEach(level => stroke(chart, [[left, level], [right, level]], TARGET, 1.5, true));
  for (const top of new Set(visits.map(([, upper]) => upper))) {
    const legs = visits.flatMap(([, upper], leg) => (upper === top ? [leg + 1] : []));
    tag(chart, top, `target ${legs.join(", ")}`);
  }
}

/** @param {import("uplot")} chart @param {View} view @param {number} index The signal's. */
function drawMarks(chart, { frame, cursors }, index) {
  const [, bottom, , top] = extent(chart);

  // A line cannot show a sample that has no neighbour.
  const { mean } = frame.signals[index];
  const isAlone = (/** @type {number} */ at) => (mean[at - 1] ?? mean[at + 1] ?? null) === null;
  dots(chart, mean.flatMap((value, at) => (isAlone(at) ? [[frame.times[at], value]] : [])), SIGNAL, 1.5);
  for (const at of frame.samples?.violations ?? []) {
    shade(chart, [frame.times[at], bottom, frame.times[at + 1] ?? frame.times[at], top], `${ALARM}44`);
  }

  const lines = cursors.map((at, k) => ({ time: frame.times[at], name: "AB"[k], colour: INK }));
  if (frame.isTriggered) lines.push({ time: 0, name: "T", colour: ALARM });
  for (const { time, name, colour } of lines) {
    stroke(chart, [[time, bottom], [time, top]], colour, 1.2, true);
    if (index === 0) flag(chart, time, name);
  }
}

/** @param {import("uplot")} chart @param {Frame} frame */
function drawWishes(chart, { samples, times }) {
  if (!samples) return;
  stroke(chart, samples.wishes.flatMap((wish, k) => [[times[k], wish], [times[k + 1] ?? null, wish]]), WISH, 1, true);
  dots(chart, samples.overridden.map(at => [times[at], samples.wishes[at]]), WISH, 2.5);
}

/** The signal, and the limits that the viewer has asked to see.
 * @param {View} view @param {number} index @param {number[]} limits
 */
function verticalRange({ frame, from, to }, index, limits) {
  const { least, most } = levels(frame.signals[index], from, to);
  const all = [least, most, ...limits].filter(Number.isFinite);
  if (all.length === 0) return uPlot.rangeNum(0, 1, 0.06, false);
  const pad = 0.08 * (Math.max(...all) - Math.min(...all)) || 0.01 * Math.abs(all[0]) || 1;
  return /** @type {[number, number]} */ ([Math.min(...all) - pad, Math.max(...all) + pad]);
}

/** @param {Setup} setup @param {Gestures} gestures @returns {(view: View) => void} */
export function traces({ states, input, period_s }, gestures) {
  /** @type {View | undefined} */
  let view;

  /**
   * @param {number} index @param {() => number} height @param {import("uplot").Axis[]} axes
   * @param {(view: View) => number[]} limits @param {(chart: import("uplot"), view: View) => void} decorate
   */
  function add(index, height, axes, limits, decorate) {
    const line = index < states.length ? LINE : { ...LINE, paths: uPlot.paths.stepped?.({ align: 1 }) };
    const chart = create(element("waves"), height, {
      scales: {
        x: { time: false, range: () => (view ? timeRange(view) : [0, 1]) },
        y: { range: () => (view ? verticalRange(view, index, limits(view)) : [0, 1]) },
      },
      axes,
      series: [{}, line, line],
      bands: [{ series: [2, 1], fill: `${SIGNAL}55` }],
      cursor: { y: false, points: { show: false }, sync: { key: "scope" }, drag: { setScale: false, dist: 6 } },
      hooks: { draw: [chart => view && decorate(chart, view)], setSelect: [zoomToSelection] },
    });
    chart.over.addEventListener("click", event => gestures.point(chart.posToVal(event.offsetX, "x")));
    return chart;
  }

  /** @param {View} view @returns {[number, number]} */
  function timeRange({ frame: { times }, from, to }) {
    const start = times[from] ?? 0;
    return [start, Math.max(times[to] ?? 0, start + period_s)];
  }

  /** @param {import("uplot")} chart */
  function zoomToSelection(chart) {
    const { left, width } = chart.select;
    if (width === 0) return;
    gestures.zoom(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
    charts.forEach(one => one.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false));
  }

  const charts = states.map((channel, index) => add(
    index,
    () => Math.max(100, (room() - INPUT_HEIGHT) / states.length),
    [{ ...axis(undefined, 0), values: () => [] }, { ...axis(channel.label, 52), space: 24 }],
    () => ({ safe: channel.safe, target: targetLevels(channel) })[field("scale").value] ?? [],
    (chart, view) => {
      drawLimits(chart, channel);
      drawMarks(chart, view, index);
    },
  ));

  // The trend shows the share of the time for which the gate was high.
  const isGate = () => input.kind === "gate" && view?.frame.samples !== undefined;
  /** @type {import("uplot").Axis} */
  const inputAxis = { ...axis(input.label, 52), space: 18 };
  if (input.kind === "gate") {
    inputAxis.splits = () => [0, 50, 100].filter(level => level !== 50 || !isGate());
    inputAxis.values = (_, ticks) => (isGate() ? ["open", "closed"] : ticks.map(tick => `${number(tick)}%`));
  } else if (input.kind === "mode") {
    inputAxis.incrs = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];
  }
  /** @param {View} view */
  const inputLimits = ({ frame, from, to }) => [
    ...(input.kind === "duty" && field("scale").value !== "safe" ? [] : [input.least, input.most]),
    ...(frame.samples?.wishes.slice(from, to + 1) ?? []).filter(wish => wish !== null),
  ];
  charts.push(add(states.length, () => INPUT_HEIGHT, [axis("time (s)", 24), inputAxis], inputLimits, (chart, view) => {
    drawWishes(chart, view.frame);
    drawMarks(chart, view, states.length);
  }));

  return next => {
    view = next;
    charts.forEach((chart, index) => {
      const { least, most, mean } = next.frame.signals[index];
      const isShare = index === states.length && input.kind === "gate";
      chart.setData(isShare ? [next.frame.times, mean, mean] : [next.frame.times, least, most]);
    });
  };
}
