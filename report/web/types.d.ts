// The data that the C++ of this folder writes into a page, and the state that the views share.
// Units are mm, N, W, mm/min, seconds and degrees. null stands for "no limit" or "none".

type Column = Float32Array | Float64Array;

/** `line` is 0 for the whole job. `fields` are the labels of those that settle it, where a form made the page. */
interface Note {
  line: number;
  text: string;
  fields: string[];
}

interface Notes {
  assumptions: Note[];
  warnings: Note[];
  warningCount: number;
}

/** One value for each point, in running order. */
type TrackColumn =
  | "x" | "y" | "z" | "time" | "approach" | "feed" | "power" | "force" | "load" | "heading" | "angle" | "line" | "tool"
  | "operation" | "frame" | "rpm" | "reversed" | "limit" | "grain" | "fibre" | "engagedFrom" | "engagedSweep"
  | "depth" | "mark";
type Track = Record<TrackColumn, Column>;

interface LimitShare {
  limit: string;
  unit: string;
  value: number;
  allowed: number;
}

interface Overload extends LimitShare {
  point: number;
  firstLine: number;
  lastLine: number;
  cause: string;
  advice: string;
}

interface Peaks {
  time: number;
  power: number;
  force: number;
  load: number;
}

interface Run extends Peaks {
  removed: number;
  heaviestLine: number;
  thinned: boolean;
  uncheckedMoves: number;
  /** Lengths of path; null where the grain is unknown. */
  finish: { againstGrain: number; upMilled: number } | null;
  overloadCount: number;
  overloads: Overload[];
  operationCount: number;
  operations: (Peaks & { tool: number; operation: number; limit: string })[];
  track: Track;
}

interface Grid {
  columns: number;
  rows: number;
}

/** The wood at one height. `fibre` is negative where it is unknown. */
interface Slice extends Grid {
  z: number;
  fibre: Column;
  rise: Column;
  density: Column;
}

interface Wood {
  min: number[];
  max: number[];
  guessed: boolean;
  usesGrain: boolean;
  layers: number[];
  outline: Grid & { tops: Column };
  slices: Slice[];
}

/** The wood before the program, at the points of a grid from `min` to `max`. */
interface Blank extends Grid {
  min: number[];
  max: number[];
  tops: Column;
  bottoms: Column;
}

/** The carved solid of carved_solid.hpp, and the bounds of its stock. */
interface Piece {
  frame: number;
  /** 0 or 1 where the stock turns about X or Y. Such a piece is only shown finished, and in wood. */
  axis: number | null;
  hasGrain: boolean;
  min: number[];
  max: number[];
  x: Column;
  y: Column;
  top: Column;
  bottom: Column;
  marks: Column;
  /** Each triangle's first vertex, and then the other two, counted from that. */
  corners: Column[];
  rim: Column;
  blank: Blank;
}

interface Job {
  material: string;
  machine: string;
  grain: string;
  finishChip: number | null;
  choosesSpeed: boolean;
  zPointsDown: boolean;
  safetyFactor: number;
  allowedPower: number | null;
  allowedTorque: number | null;
  allowedForce: number | null;
  limitLabels: string[];
  /** An outline is the radius and height of points along the nose. */
  tools: { number: number; name: string; flutes: number; outline: number[][]; stickout: number; minChip: number }[];
  operations: string[];
}

/** A new line is the first `shared` characters of its source, or all where that is -1, and its own text. */
interface Listing {
  oldLines: Column;
  oldText: string;
  newLines: Column;
  newText: string;
  sources: Column;
  shared: Column;
}

interface ProgramData {
  kind: "program";
  inch: boolean;
  notes: Notes;
  job: Job;
  wood: Wood;
  /** Clamps, parts that come loose, and tabs. */
  outlines: { label: string, frame: number | null, min: number[], max: number[] }[];
  /** One for each work offset, up to four. */
  pieces: Piece[];
  original: Run;
  rewrite: {
    run: Run; timesOfOriginal: Column; slowed: number; quickened: number; addedPasses: number;
    /** For each point of the run, whether the way to it is an added move. */
    added: Column;
  } | null;
  listing: Listing;
}

/** Seen from above, from +X toward +Y. `heading` is negative for a vertical move. */
interface Engagement {
  engagedFrom: number;
  engagedSweep: number;
  heading: number;
  fibre: number | null;
  reversed: boolean;
  flutes: number;
}

interface CutData {
  kind: "cut";
  inch: boolean;
  notes: Notes;
  safetyFactor: number;
  power: number;
  force: number;
  chip: number;
  allowedPower: number | null;
  allowedForce: number | null;
  maxFeed: { value: number; bound: string } | null;
  maxDepth: { value: number; bound: string } | null;
  engagement: Engagement;
  limits: LimitShare[];
  /** The angle, and the force along X, Y and Z. */
  trace: number[][];
  sweep: { fibre: number; power: number; force: number }[];
  laws: { model: string; selected: boolean; power: number; force: number; note: string }[];
}

/** `share` of the way to `point` from the point before it. */
interface Place {
  run: Run;
  point: number;
  share: number;
}

/** null lets every value through. */
interface Filter {
  tool: number | null;
  operation: number | null;
  frame: number | null;
  top: number;
  bottom: number;
  rapids: boolean;
}

type View = "piece" | "top" | "tilted";
type Surface = "wood" | "load" | "finish";

interface State {
  /** Its run is the one on the map. */
  place: Place;
  colour: string;
  filter: Filter;
  view: View;
  /** How the piece is coloured, and whether it is shown at the job's end or at `place`. */
  surface: Surface;
  finished: boolean;
}

type Look = Pick<State, "view" | "surface" | "colour">;

/** What a report tells the app. `field` is the label of one that the user asks for. */
interface ReportNews {
  drawn?: boolean;
  failure?: string;
  look?: Partial<Look>;
  field?: string;
}

interface Scale {
  name: string;
  column: TrackColumn;
  /** From 0 to 1 over the scale. */
  shareOf: (value: number) => number;
  /** Red, green, blue and opacity, 256 times over. */
  colours: Uint8ClampedArray;
  ticks: string[];
  /** Where passes overlap, the one with the most of `rankSign` times this column shows. */
  rankColumn: TrackColumn;
  rankSign: number;
}

type Child = Node | string | null | false;
