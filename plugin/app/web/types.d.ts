// What passes between the app's modules, and between the page and the engine. docs/library.md has the JSON.

interface InputFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** `named` is a file that only a job file can refer to, such as a photo of the grain. */
type FileRole = "program" | "job" | "tools" | "material" | "machine" | "grbl" | "stock" | "earlier" | "together" | "named";

interface SideFile extends InputFile {
  role: FileRole;
}

/** A dropped file, or the answer `value` to the field or bit `key`. */
interface Source {
  file?: SideFile;
  key?: string;
  value?: unknown;
  /** The program that it belongs to; absent where it holds for any. */
  scope?: string;
  droppedFor?: string;
  remembered?: boolean;
}

/** A job file's tables and keys. */
type JobValues = Record<string, any>;
type AppJob = import("./job.js").Job;

interface Example {
  title: string;
  about: string;
  files: { name: string; text: string }[];
}

type JobOption = [name: string, value: string];

interface EngineRequest {
  call: "builtins" | "inspect" | "optimize" | "piece" | "learn";
  program?: InputFile;
  /** The programs of the same job that run before it. */
  before?: InputFile[];
  options?: JobOption[];
  files?: InputFile[];
  jobText?: string;
  /** The tables of the jobs that ran well on its machine. */
  goodJobs?: string[];
  labels?: Record<string, string>;
}

interface Refusal {
  kind: "missing_file" | "other";
  options: string[];
  file: string;
  line: number;
  cause: string;
  remedy: string;
}

/** Either `refusal` is there, or what the call gives. */
interface EngineAnswer {
  refusal?: Refusal;
  json?: any;
  jobFile?: string;
  machineFile?: string;
  programs?: ProgramAnswer[];
  /** The page of a job of several programs, or of a log. */
  report?: string;
  stl?: Uint8Array<ArrayBuffer>;
}

interface ProgramAnswer {
  json: any;
  program: Uint8Array<ArrayBuffer>;
  report: string;
}

interface ResultActions {
  /** These save the files that take another call of the engine. */
  job(): Promise<void>;
  piece(): Promise<void>;
  addPasses(): void;
  ranWell(original: InputFile, rewritten?: InputFile): { opener: Child; card: Child };
  drawn(report: Document): void;
}

interface FileActions {
  remove(file: InputFile): void;
  move(file: InputFile, step: number): void;
}

interface Builtins {
  materials: { name: string; kind: string; density_kg_m3: number }[];
  machines: { name: string; title: string; is_class: boolean; spindle_name: string; usable_force_n: number }[];
  spindles: { name: string; title: string; kind: string; shaft_power_w: number; rpm_min: number; rpm_max: number }[];
}

/** The keys of a job file's [[tool]]. */
interface Bit {
  shape?: string;
  downcut?: boolean;
  compression?: boolean;
  upcut_length?: number;
  diameter?: number;
  corner_radius?: number;
  angle?: number;
  tip_diameter?: number;
  tip_radius?: number;
  flutes?: number;
  helix?: number;
  stickout?: number;
  shank?: number;
  nut?: number;
  max_rpm?: number;
}

interface ToolFacts {
  number: number | null;
  line: number;
  name: string;
  source: string;
  unsupported_shape: string;
  values: Bit;
  borrowed: boolean;
  library_fault: string;
  candidates: { name: string; values: Bit }[];
}

interface Corners {
  min: number[];
  max: number[];
}

/** By its centre, its sizes in X and Y, and its height above the board. */
interface Clamp {
  x?: number;
  y?: number;
  width?: number;
  length?: number;
  height?: number;
  /** The job file's [[clamp]], which holds until the user changes this one. */
  table?: JobValues;
}

interface Facts {
  inch: boolean;
  unit_assumed: boolean;
  compensated: boolean;
  cam: string;
  speeds_rpm: number[];
  feed_bounds: Corners | null;
  z_points_down: boolean;
  rotary: boolean;
  mesh_bounds: Corners | null;
  tools: ToolFacts[];
  after: { program: string; unit_assumed: boolean; tools: ToolFacts[] }[];
  job_file: JobValues;
  stock: { box: Corners | null; thickness: number | null; z_zero: string | null };
  job: {
    material: string | null; machine: string | null; spindle: string | null; grain: boolean;
    rpm: number | null; limits: boolean; speeds_up: boolean; choose_rpm: boolean; add_passes: boolean;
  };
}

/** A tool of a program, with what the user has said of it. */
interface ToolSlot {
  program: string;
  /** Among the earlier programs; -1 for the one that is checked. */
  stage: number;
  facts: ToolFacts;
  /** Of its answer. */
  key: string;
  source?: Source;
  /** Where it is absent, the engine takes the tool from the files. */
  stated?: Bit;
}

/** The value "file" leaves the choice to the files, and "" is no answer. */
type Item = [value: string, text: string];
type ItemGroup = { group: string; items: Item[] };

/** A field of the form: a row of choices.js. */
interface Choice {
  /** The engine's option, such as "finish-chip", unless `options` or `edit` is given. Also the control's id. */
  key: string;
  card: string;
  label: string;
  /** The label where it stands alone, in the list of what is missing. */
  fullLabel?: string;
  kind: "select" | "radios" | "number" | "check" | "custom";
  items?(job: AppJob): (Item | ItemGroup | false)[];
  /** Of a number, as in NumberRules. */
  unit?: string;
  placeholder?: string;
  signed?: boolean;
  /** Of a custom field. It answers with `job.sources.answer`, and then calls `fields.changed`. */
  view?(job: AppJob, fields: import("./fields.js").Fields): Node;

  /** Where a job file has the same value, such as "feed.finish_chip". The field then shows that. */
  inFile?: string;
  /** The value where nothing gives one. */
  start?(job: AppJob): unknown;
  /** Whether the job file leaves it open, so that an answer from before that file still counts. */
  leftOpen?(job: AppJob): boolean;
  /** It is asked again for another program. */
  perProgram?: boolean;
  /** The keys whose answers a new answer takes back. */
  resets?: string[];
  /** A field that is not shown gives the engine nothing, unless it `reads`. */
  shown?(job: AppJob): boolean;
  needed?(job: AppJob): boolean;

  /** It changes how the files are read, so they are read again. */
  reads?: boolean;
  options?(value: any, job: AppJob): [name: string, value: unknown][];
  /** For what only a job file can say. It returns a changed copy. */
  edit?(values: JobValues, value: any, job: AppJob): JobValues;
  /** The job-file keys for which messages name this field; by default its own. */
  settles?: string[];

  hint?(job: AppJob): string;
  /** Why the value is probably a slip; it does not stop the run. */
  doubt?(job: AppJob): string;
  drawing?(job: AppJob): Element | null;
  /** The title of the folded part that it stands in. */
  fold?: string;
  /** Three such share a line. */
  narrow?: boolean;
  inHead?: boolean;
}

interface FieldRules<T> {
  id: string;
  label: string;
  fullLabel?: string;
  get(): T;
  set(value: T): void;
  shown?(): boolean;
  required?(): boolean;
  hint?(): string;
  doubt?(): string;
}

interface NumberRules extends FieldRules<number | undefined> {
  /** "length" is in the form's unit; anything else stands beside the number as it is. */
  unit: string;
  placeholder?: string;
  signed?: boolean;
}

/** The Emscripten module: the C API, with pointers as numbers. */
interface EngineModule {
  [name: `_${string}`]: (...values: number[]) => number;
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
  FS: { mkdirTree(path: string): void; chdir(path: string): void; writeFile(path: string, bytes: Uint8Array): void };
  addFunction(callback: (...values: number[]) => number, signature: string): number;
}

declare function loadEngine(settings: {
  instantiateWasm(imports: WebAssembly.Imports, ready: (instance: WebAssembly.Instance) => void): object;
}): Promise<EngineModule>;
