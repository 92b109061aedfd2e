// The verdict, the live numbers and the events. They never pause.
import { element, fill, make, quantity, row, write } from "./text.js";

/** @param {string} id @param {string | number} value @param {string | false} [look] */
function tile(id, value, look) {
  write(id, typeof value === "number" ? value.toLocaleString("en-US") : value);
  /** @type {HTMLElement} */ (element(id).parentElement).className = look || "";
}

/** @param {Setup} setup */
export function buildMeters({ states, input }) {
  const meters = states.map(({ name }, k) => [name, `value-${k}`, `margin-${k}`]);
  meters.push([input.kind === "mode" ? "mode" : "duty", "input", "mode"]);
  for (const [name, valueId, noteId] of meters) {
    const value = Object.assign(make("dd", ""), { id: valueId });
    const note = Object.assign(make("dd", "", "note"), { id: noteId });
    element("meters").appendChild(make("div", "")).append(make("dt", name), value, note);
  }
}

/**
 * @param {string} name @param {number[]} limits @param {number | null} value @param {number | null} least
 * @param {string} unit
 */
function marginLine(name, [lower, upper], value, least, unit) {
  const now = value === null ? NaN : Math.min(value - lower, upper - value);
  return `${name}: ${quantity(now, unit, 3)}, least ${quantity(least, unit, 3)}`;
}

/** @param {Setup} setup @param {State} now */
function showMeters(setup, now) {
  setup.states.forEach((channel, k) => {
    const { safe = null, target = null } = now.margins[k] ?? {};
    const value = now.recent.states[k].at(-1) ?? null;

    // The page knows only the safe set's outer limits.
    const lines = [marginLine("Safe margin", channel.safe, setup.has_holes ? null : value, safe, channel.unit)];
    if (channel.target.length > 0) lines.push(marginLine("Target margin", channel.target, value, target, channel.unit));
    const isUnsafe = now.safety_violations > 0 && (safe ?? 0) < 0;
    const isOffTarget = now.target_violations > 0 && (target ?? 0) < 0;
    tile(`value-${k}`, quantity(value, channel.unit), (isUnsafe || isOffTarget) && "bad");
    write(`margin-${k}`, lines.join("\n"));
  });

  const isRunning = now.phase === "running" && now.steps > 0;
  const otherwise = now.safe_mode_confirmed ? "safe mode" : "unknown";
  const duty = quantity(now.duty && 100 * now.duty, "%", 3);
  const value = setup.input.kind === "mode" ? quantity(now.recent.modes.at(-1), "") : duty;
  write("input", isRunning ? value : otherwise);
  // A mode's number is shown above, which leaves the values of its inputs, if it has any.
  const words = setup.input.kind === "mode" ? now.input_now.replace(/^mode \d+,? ?/, "") : now.input_now;
  write("mode", isRunning ? words : "");
}

/** @param {State} now */
function linkWord({ final, link }) {
  if (final) return "closed";
  if (link.up) return "up";
  return link.outage ? "down" : "silent";
}

/** @param {State} now */
function showCounters(now) {
  const violations = now.safety_violations + now.target_violations;
  const dropped = now.link.dropped_frames > 0 ? `, ${now.link.dropped_frames} dropped` : "";
  tile("steps", now.steps);
  tile("violations", violations, violations > 0 && "bad");
  tile("link", linkWord(now) + dropped, !now.link.up && !now.final ? "bad" : dropped && "warn");
  tile("late", now.late_commands, now.late_commands > 0 && "warn");
  tile("lost", now.lost_samples, now.lost_samples > 0 && "bad");
  tile("overrides", now.overrides ?? 0, (now.overrides ?? 0) > 0 && "warn");
  /** @type {HTMLElement} */ (element("overrides").parentElement).hidden = now.overrides === null;
}

/** @param {Setup} setup @param {State} now */
export function showStatus(setup, now) {
  const where = [now.name !== setup.rig && now.name, now.device !== now.link.address && now.device, now.link.address];
  write("where", where.filter(Boolean).join(" · "));
  element("verdict").className = `verdict ${now.verdict}`;
  element("so-far").hidden = now.final;
  write("word", now.verdict);
  write("headline", now.headline);
  fill("details", now.details, detail => make("li", detail));
  showMeters(setup, now);
  showCounters(now);
  fill("events", now.events.toReversed(), ({ step, severity, message }) =>
    row([String(step), message], "td", { error: "bad", warning: "warn" }[severity]));
}
