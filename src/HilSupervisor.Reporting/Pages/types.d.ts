// What DashboardData.cs sends.

type Values = (number | null)[];

/** Left, bottom, right and top. */
type Corners = [number, number, number, number];

interface Setup {
  rig: string;
  started: string;
  period_s: number;
  can_step: boolean;
  margin_label: string;
  modes: string[];
  states: { label: string; safe: [number, number]; target: number[] }[];
  plane: { x_label: string; y_label: string; note: string; map: string; extent: Corners; safe: Corners[]; target: Corners[]; legend: [string, string][] };
}

interface State {
  started: string;
  phase: "connecting" | "running" | "recovering" | "ended";
  final: boolean;
  stopping: boolean;
  verdict: "pass" | "inconclusive" | "fail";
  reason: string;
  name: string;
  device: string;
  steps: number;
  margin: number | null;
  min_margin: number | null;
  safety_violations: number;
  target_violations: number;
  late_commands: number;
  lost_samples: number;
  safe_mode_confirmed: boolean;
  link: { address: string; up: boolean; outage: string | null; sample_age_s: number | null; dropped_frames: number };
  events: { step: number; severity: string; message: string }[];
  recent: { steps: number[]; modes: number[]; states: Values[] };
  trend?: { steps: number[]; duty: Values; least: Values[]; most: Values[] };
}
