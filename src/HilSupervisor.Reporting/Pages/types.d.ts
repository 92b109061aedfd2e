// What DashboardSetup.cs and DashboardState.cs send.

type Values = (number | null)[];

/** Left, bottom, right and top. */
type Corners = [number, number, number, number];

/** A state with its limits. A pair is empty where the goal or the proof has no such band. */
interface Channel {
  name: string;
  label: string;
  unit: string;
  safe: [number, number];
  target: number[];
  /** The targets of a visit goal, in their order. */
  visits: [number, number][];
  held: number[];
}

interface Setup {
  rig: string;
  started: string;
  period_s: number;
  can_step: boolean;
  has_holes: boolean;
  states: Channel[];
  input: { kind: "gate" | "duty" | "mode"; label: string; least: number; most: number; carrier_hz: number | null };
  plane: {
    x_label: string;
    y_label: string;
    note: string;
    extent: Corners;
    safe: Corners[];
    target: Corners[];
    held: Corners[];
    maps: PlaneMap[];
    legend: [string, string][];
  };
}

/** The controller's answers while one mode is pending; null where that makes no difference. */
interface PlaneMap {
  pending: number | null;
  title: string;
  image: string | null;
}

/** Sample by sample. Inputs and wishes are as they are drawn: the gate, the duty in percent, or the mode. */
interface Samples {
  steps: number[];
  modes: Values;
  inputs: Values;
  wishes: Values;
  overridden: number[];
  violations: number[];
  states: Values[];
}

/** One entry per tenth of a second. The last row of least, most and mean is the input. */
interface Trend {
  steps: number[];
  least: Values[];
  most: Values[];
  mean: Values[];
  switches: Values;
}

interface Capture {
  id: number;
  trigger: string;
  step: number;
  complete: boolean;
}

interface Margins {
  safe: number | null;
  target: number | null;
}

interface State {
  started: string;
  phase: "connecting" | "running" | "recovering" | "ended";
  final: boolean;
  stopping: boolean;
  verdict: "pass" | "inconclusive" | "fail";
  headline: string;
  details: string[];
  evidence: "samples" | "envelopes";
  name: string;
  device: string;
  steps: number;
  margins: Margins[];
  duty: number | null;
  input_now: string;
  overrides: number | null;
  safety_violations: number;
  target_violations: number;
  late_commands: number;
  lost_samples: number;
  safe_mode_confirmed: boolean;
  link: { address: string; up: boolean; outage: string | null; sample_age_s: number | null; dropped_frames: number };
  events: { step: number; severity: string; message: string }[];
  captures: Capture[];
  recent: Samples;
  trend?: Trend;
}

// What the scope shows.

interface Signal {
  least: Values;
  most: Values;
  mean: Values;
}

interface Frame {
  /** In seconds: from the trigger if there is one, and else from the start of the run. */
  times: number[];
  /** The states, then the input. */
  signals: Signal[];
  /** Changes of the input since the entry before; null where they were not seen. */
  switches: Values;
  samples?: Samples;
  isTriggered: boolean;
}
