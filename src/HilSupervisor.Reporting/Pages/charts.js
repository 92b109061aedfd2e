const INK = "#1c2430";
const SIGNAL = "#004488";
const TARGET = "#0b5d2a";
const FONT = "12px system-ui, Arial, sans-serif";

/** The same digits in every locale. @param {number} value */
export const number = (value, digits = 8) => String(Number(value.toPrecision(digits)));

/** @param {string} label @param {number} size @returns {import("uplot").Axis} */
const axis = (label, size) => ({
  label, size, labelSize: 18, font: FONT, labelFont: FONT, stroke: INK,
  ticks: { size: 4 },
  values: (_, ticks) => ticks.map(tick => number(tick)),
});

/**
 * Strokes a path that is given in data coordinates, clipped to the chart. A null lifts the pen.
 * @param {import("uplot")} chart @param {Values[]} points @param {string} colour @param {number} width @param {boolean} [dashed]
 */
function stroke(chart, points, colour, width, dashed) {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.beginPath();
  let down = false;
  for (const [x, y] of points) {
    if (x !== null && y !== null) ctx[down ? "lineTo" : "moveTo"](chart.valToPos(x, "x", true), chart.valToPos(y, "y", true));
    down = x !== null && y !== null;
  }
  Object.assign(ctx, { strokeStyle: colour, lineWidth: width * devicePixelRatio, lineJoin: "round", lineCap: dashed ? "butt" : "round" });
  ctx.setLineDash(dashed ? [6 * devicePixelRatio, 4 * devicePixelRatio] : []);
  ctx.stroke();
  ctx.restore();
}

/** A chart that is as wide as its parent. @param {HTMLElement} parent @param {() => number} height @param {Omit<import("uplot").Options, "width" | "height">} options */
function create(parent, height, options) {
  const size = () => ({ width: parent.clientWidth, height: height() });
  const chart = new uPlot({ ...size(), legend: { show: false }, cursor: { show: false }, padding: [6, 14, 6, 0], ...options }, [[], ...options.series.slice(1).map(() => [])], parent);
  addEventListener("resize", () => chart.setSize(size()));
  return chart;
}

/** The height that the charts may have if the page's top half is to fit in the window. */
const room = () => Math.min(640, Math.max(340, innerHeight - 350));

/** @param {HTMLElement} parent @param {Setup} setup @returns {(state: State) => void} */
export function phasePlane(parent, { plane }) {
  const [left, bottom, right, top] = plane.extent;
  const map = Object.assign(new Image(), { src: plane.map });
  /** @type {Values[]} */
  let trail = [];
  /** @param {Corners} box */
  const outline = ([x0, y0, x1, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];

  /** @param {import("uplot")} chart */
  function draw(chart) {
    const { ctx, bbox } = chart;
    if (map.complete) ctx.drawImage(map, bbox.left, bbox.top, bbox.width, bbox.height);
    plane.safe.forEach(box => stroke(chart, outline(box), INK, 2));
    plane.target.forEach(box => stroke(chart, outline(box), TARGET, 2, true));
    stroke(chart, trail, INK, 0.8);

    // The latest state stays in view, at the edge if it has left the picture.
    const [x, y] = trail.at(-1) ?? [null, null];
    if (x === null || y === null) return;
    const dot = [Math.min(right, Math.max(left, x)), Math.min(top, Math.max(bottom, y))];
    const nudged = [dot[0] + (right - left) / 1e4, dot[1]];
    stroke(chart, [dot, nudged], INK, 14);
    stroke(chart, [dot, nudged], "#fff", 8);
  }

  const chart = create(parent, () => Math.min(room() - 30, parent.clientWidth), {
    scales: { x: { time: false, range: () => [left, right] }, y: { range: () => [bottom, top] } },
    axes: [axis(plane.x_label, 26), axis(plane.y_label, 46)],
    series: [{}, {}],
    hooks: { draw: [draw] },
  });
  return ({ recent: { states: [xs, ys] } }) => {
    trail = xs.map((x, k) => [x, ys ? ys[k] : xs.length - 1 - k]);
    chart.setData([[left, right], [null, null]]);
  };
}

/** One chart per state, and one for the mode. @param {HTMLElement} parent @param {Setup} setup @returns {(state: State) => void} */
export function waveforms(parent, setup) {
  const line = { stroke: SIGNAL, width: 1.2, points: { show: false } };
  const time = { time: false };
  const states = setup.states.map(({ label, safe, target }) => create(parent, () => Math.max(90, (room() - 100) / setup.states.length), {
    scales: { x: time, y: { range: (_, least, most) => uPlot.rangeNum(Math.min(least ?? safe[0], safe[0]), Math.max(most ?? safe[1], safe[1]), 0.06, false) } },
    axes: [{ ...axis("", 0), label: undefined, values: () => [] }, { ...axis(label, 46), space: 24 }],
    series: [{}, line, line],
    bands: [{ series: [2, 1], fill: "#00448855" }],
    hooks: {
      draw: [chart => {
        /** @param {number} level */
        const across = level => [[chart.scales.x.min ?? null, level], [chart.scales.x.max ?? null, level]];
        safe.forEach(level => stroke(chart, across(level), INK, 1.5));
        target.forEach(level => stroke(chart, across(level), TARGET, 1.5, true));
      }],
    },
  }));

  let isTrend = false;
  const modes = create(parent, () => 100, {
    scales: { x: time, y: { range: () => (isTrend ? [-5, 105] : [0.8, setup.modes.length + 0.2]) } },
    axes: [axis("time (s)", 24), { ...axis("", 46), label: () => (isTrend ? "duty (%)" : "mode"), space: 16, incrs: [1, 2, 5, 10, 20, 50] }],
    series: [{}, { ...line, paths: uPlot.paths.stepped?.({ align: 1 }) }],
  });

  return ({ recent, trend }) => {
    isTrend = trend !== undefined;
    const times = (trend ?? recent).steps.map(step => step * setup.period_s);
    states.forEach((chart, k) => chart.setData([times, trend?.least[k] ?? recent.states[k], trend?.most[k] ?? recent.states[k]]));
    modes.setData([times, trend?.duty.map(duty => (duty === null ? null : 100 * duty)) ?? recent.modes]);
  };
}
