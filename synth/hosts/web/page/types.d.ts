// What the server sends, for the type checker alone. The browser never loads this file.

type Table<T> = Record<string, T>;
type Subject = { action: string; target: string };

export interface Binding extends Subject {
  row: string;
  title: string;
  source: string;
  role: string | null;
  message: string;
  device: string | null;
  channel: number | null;
  number: number | null;
  on: string | null;
  off: string | null;
  closed: number | null;
  open: number | null;
  lamp_on: string | null;
  lamp_off: string | null;
}

export interface Lesson {
  tag: string;
  title: string;
  status: "listening" | "showing" | "asking" | "learned" | "stopped";
  text: string;
  answers: Table<string>;
}

export interface Tablet {
  on: boolean;
  fixed: boolean;
  addresses: string[];
  token: string;
}

export interface Parameter {
  name: string;
  label: string;
  group: string;
  type: "number" | "whole" | "choice" | "switch" | "key" | "division";
  unit: string;
  low: number;
  high: number;
  slider: [number, number];
  step: number;
  default: number | string | boolean | null;
  note: string;
  choices: { value: string; label: string }[];
  when_on: number | null;
}

export interface Stop {
  name: string;
  engraving: string;
  division: number | null;
  kind: string;
  family: string;
  half: string | null;
  keys: number[];
  hidden: boolean;
}

export interface Organ {
  name: string;
  divisions: { name: string; pedal: boolean; lowest: number; highest: number }[];
  main_division: number;
  stops: Stop[];
  has_panels: boolean;
  spare_couplers: Table<boolean>;
  roles: Table<number>;
  swell_boxes: string[];
  perspectives: string[];
  perspective_parts: string[];
  noises: string[];
  unloaded: string[];
  warnings: string[];
  alerts: string[];
  parameters: Parameter[];
  groups: { name: string; label: string }[];
  save_groups: string[];
  own_pitch: number;
  computer: { memory: number; cores: number; usual_threads: number };
}

type Box = [x: number, y: number, width: number, height: number];

export interface PanelElement {
  kind: string;
  name: string;
  box: Box;
  frames: any[];
  tile_offset: [number, number];
  text: any;
  readout: string | null;
  action: any;
  control: number | null;
  inverted: boolean;
  frame_limits: number[];
  touch: Box | null;
  touch_radius: number;
  keys: PanelElement[];
}

export interface PanelSummary {
  name: string;
  width: number;
  height: number;
  group: string;
  layout_of: string;
}

export interface Panel extends PanelSummary {
  lowest_answers: boolean;
  pictures: Table<string>;
  elements: PanelElement[];
}

export interface Display {
  device: string;
  kind: "display" | "status";
  number: number;
  upper: string;
  lower: string | null;
  colour: number;
}

export interface Cover {
  by: "preset" | "options" | "file";
  name: string;
  what: string[];
  settings: string[];
  gain_db: number;
}

export interface Piece {
  name: string;
  length_s: number;
  position_s: number;
  playing: boolean;
  tempo: number;
  parts: number[];
  muted: number[];
  remarks: string[];
}

export interface Cues {
  lines: string[];
  are_kept: boolean;
  unkept: number;
}

export interface Music {
  file: string;
  tempo: number;
  introduction_bars: number;
  introduction_from: "first" | "last";
  verses: number;
  breath_s: number;
  broaden: boolean;
  verse_stops: Table<string[]>;
}

export interface State {
  /** The page's own field. */
  connection?: "open" | "loading" | "lost" | "refused";
  trusted: boolean;
  tablet: Tablet | null;
  loading: { organ: string; task: string; fraction: number } | null;
  notices: { number: number; text: string }[];
  problems: { kind: string; text: string }[];
  changes: { number: number; text: string }[];
  covers: Cover[];

  keys: number[][];
  last_key: { count: number; reached: [number, number][] } | null;
  stops: string[];
  controls: number[];
  panel: string | null;
  borrowed: { name: string; division: number }[];
  crescendo_stops: string[];
  held_stops: string[];
  crescendo: number;
  swell: Table<number>;
  pistons: { name: string; kind: string; division: number | null; lit: boolean }[];
  set: boolean;

  settings: Table<any>;
  usual: Table<any>;
  unavailable: Table<string>;
  voicing: Table<any>;
  comparing: string[];
  mixer: Table<number | "off">;
  outputs: Table<any>;
  preset: string | null;
  presets: string[];
  own_presets: string[];

  level: number;
  levels: { level: number; name: string; locked: boolean; pistons: number }[];
  can_undo: boolean;
  services: string[];
  service: { name: string; steps: string[] } | null;
  step: number;
  place: number;
  step_transposes: number[];
  step_transpose: number;
  step_music: (Music | null)[];
  organist: {
    now: { title: string; verse: number; verses: number; ends_early: boolean; tempo: number } | null;
    next: { step: number; title: string } | null;
  };
  library: string[];
  rendering: string | null;

  one_keyboard: boolean;
  choosing_split: boolean;
  metronome: { on: boolean; tempo: number; beats: number };

  learning: Subject | null;
  showing: Subject | null;
  lesson: Lesson | null;
  learned: Binding[];
  offers: { absent: string; stranger: string }[];
  stand_ins: Table<string>;
  keyboards: number[];
  midi_devices: string[];
  midi_outputs: string[];
  displays: Display[];

  piece: Piece | null;
  cues: Cues | null;
  recording: string[];
  organs: { name: string; playing: boolean; missing: boolean }[];
  resources: Table<any> & { fixed: string[] };
  samples: { bytes: number; in_memory: number };
  meters: { peak_db: number; voices: number; load: number; underruns: number };
  disk: { trouble: string | null; advice: string | null } | null;
  audio_connected?: boolean;
  audio?: {
    device: string | null;
    playing_on: string | null;
    block: number | null;
    frames: number;
    rate: number;
    latency_ms: number | null;
    problem: string;
  };
  loudspeakers?: { channels: number; used: number; warning: string };
}
