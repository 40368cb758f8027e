// The form's fields, a row for each, in the order in which they stand. types.d.ts says what a row may hold.
// A field is needed only where neither the program nor a dropped file gives its value.
import { button, byId, html } from "../../../report/web/dom.js";
import { capitalised } from "../../../report/web/format.js";
import { bitForms } from "./bit-form.js";
import { clampForm } from "./clamp-form.js";
import { withClamps } from "./clamps.js";
import { goodJobList, goodJobsOf } from "./good-jobs.js";
import { lengthNumber, lengthText, unitDoubt } from "./lengths.js";
import { boardSketch, grainSketch } from "./sketches.js";
import { woodTitle } from "./wording.js";

/** @type {Item[]} */
const BOARDS = [["board", "A board under the whole job"]];
/** @type {Item[]} */
const BLANKS = [["round", "A round blank"], ["square", "A square blank, a face up at 0°"]];
/** @type {[number, number]} */
const USUAL_THICKNESSES_MM = [2, 300];
const OWN_LIMITS = "Your own limits and rates";
const CORNER_LABELS = ["X from", "Y from", "Bottom at Z", "X to", "Y to", "Top at Z"];
/** @type {Item[]} */
const UNITS = [["mm", "Millimetres"], ["inch", "Inches"]];

/** @type {Partial<Record<FileRole, (name: string) => Record<string, unknown>>>} What dropping a file answers, or asks anew. */
export const IMPLIED_BY = {
  material: (name) => ({ material: name }),
  machine: (name) => ({ machine: name, spindle: undefined }),
  grbl: (name) => ({ grbl: name }),
  stock: (name) => ({ "stock": name, "model-units": undefined, "model-zero": undefined }),
};

const always = () => true;
/** @type {(job: AppJob) => string} */
const asInFile = (job) => `as in ${job.jobFile?.name}`;
/** @type {(job: AppJob, role: FileRole) => Item[]} */
const fileItems = (job, role) => job.dropped(role).map((name) => [name, name]);
/** @type {(thing: { name: string, title: string }) => Item} */
const titled = ({ name, title }) => [name, title];
/** @type {(corners: Corners) => number[]} */
const sizeOf = ({ min, max }) => max.map((end, axis) => end - min[axis]);
/** @type {(sizes: number[]) => string} */
const roughly = (sizes) => sizes.map((size) => Number(size.toPrecision(3))).join(" by ");
/** @type {(id: string, text: string, input: string) => HTMLElement} */
const openLink = (id, text, input) => Object.assign(button("link", () => byId(input).click(), text), { id });

/** @type {(job: AppJob) => string[]} */
const withoutUnit = ({ facts, sources }) =>
  [{ ...facts, program: sources.program?.name ?? "" }, ...facts.after]
    .filter((read) => read.unit_assumed).map(({ program }) => program);

/** @type {Choice[]} */
const PROGRAM = [
  {
    key: "units", card: "Program", kind: "radios", label: "Show sizes in", inHead: true, inFile: "units",
    items: () => [["mm", "mm"], ["inch", "inches"]],
    start: (job) => (job.facts.inch ? "inch" : "mm"), leftOpen: (job) => !job.inFile("units"),
  },
  {
    key: "program-units", card: "Program", kind: "radios", label: "Unit of the program", items: () => UNITS,
    perProgram: true, reads: true, inFile: "program_units", leftOpen: (job) => !job.inFile("program_units"),
    shown: (job) => withoutUnit(job).length > 0 || Boolean(job.value("program-units")), needed: always,
    hint: (job) => {
      const { unit_assumed, feed_bounds: bounds } = job.facts;
      const span = unit_assumed && bounds ? ` Its cuts span ${roughly(sizeOf(bounds).slice(0, 2))}.` : "";
      return job.value("program-units") ? "" : `No unit is stated in ${withoutUnit(job).join(" or ")}.${span}`;
    },
  },
  {
    key: "compensation", card: "Program", kind: "radios", label: "Cutter compensation", perProgram: true, reads: true,
    inFile: "compensation",
    items: () => [["full", "The path is the part's outline"], ["wear", "The path is the bit's centre (wear)"]],
    shown: (job) => job.facts.compensated || Boolean(job.value("compensation")),
    hint: () => "The program uses G41 or G42. Unless you choose, its path is taken as the part's outline.",
  },
  {
    key: "tools", card: "Program", kind: "select", label: "Unit of the tool table", reads: true, leftOpen: always,
    items: () => [["sizes", "Tell from its sizes"], ...UNITS], start: () => "sizes",
    shown: (job) => job.dropped("tools").some((name) => /\.tbl$/i.test(name)),
    options: (unit, job) => {
      // FreeCAD's bits are found through their library.
      const hasLibrary = job.sources.files.some(({ name }) => /\.fctl$/i.test(name));
      return job.dropped("tools").filter((name) => !(hasLibrary && /\.fctb$/i.test(name)))
        .map((name) => ["tools", unit !== "sizes" && /\.tbl$/i.test(name) ? `${name},${unit}` : name]);
    },
  },
];

const WOOD_KINDS = [["Hardwoods", "hardwood"], ["Softwoods", "softwood"], ["Panels", "panel"]];
/** @type {(job: AppJob) => ItemGroup[]} */
const woodGroups = ({ builtins }) => WOOD_KINDS.map(([group, kind]) => ({
  group,
  items: builtins.materials.filter((wood) => wood.kind === kind)
    .map(({ name }) => /** @type {Item} */ ([name, woodTitle(name)])).sort((a, b) => (a[1] < b[1] ? -1 : 1)),
}));

/** @type {Choice[]} */
const WOOD = [
  {
    key: "material", card: "Wood", kind: "select", label: "Wood or panel", needed: always,
    items: (job) => [job.stated.material ? ["file", `${woodTitle(job.stated.material)}, ${asInFile(job)}`] : ["", "Choose…"],
      ...fileItems(job, "material"), ...woodGroups(job)],
    start: (job) => job.stated.material && "file", leftOpen: (job) => !job.stated.material,
    hint: (job) => {
      const chosen = job.value("material");
      const wood = job.builtins.materials.find(({ name }) => name === chosen);
      return wood ? `Taken as ${wood.density_kg_m3.toFixed(0)} kg/m³.` : "";
    },
  },
  {
    key: "grain", card: "Wood", kind: "select", label: "Grain", perProgram: true,
    items: (job) => [job.stated.grain && ["file", capitalised(asInFile(job))],
      ["unknown", job.facts.rotary ? "Along the blank" : "Not known"], ["x", "Along X"],
      ["y", "Along Y"], ["angle", "At an angle"], ["z", "Upright (end grain)"]],
    start: (job) => (job.stated.grain ? "file" : "unknown"),
    options: (grain, job) => (grain === "unknown" && !job.stated.grain ? []
      : [["grain", grain === "angle" ? job.value("grain-angle") : grain]]),
    hint: (job) => (job.value("grain") === "unknown" && !job.facts.rotary
      ? "The worst direction is taken. Give the real one to see what is cut against it." : ""),
    drawing: (job) => (job.value("grain") === "file" || job.facts.rotary ? null
      : grainSketch(job.value("grain"), job.value("grain-angle"))),
  },
  {
    key: "grain-angle", card: "Wood", kind: "number", label: "Grain's angle, from X toward Y", unit: "°", signed: true,
    perProgram: true, shown: (job) => job.value("grain") === "angle", needed: always, options: () => [],
  },
];

/** @type {(job: AppJob) => boolean} */
const lacksMachine = ({ stated }) => !stated.machine && !stated.limits;
/** @type {(job: AppJob) => boolean} */
const lacksSpeed = ({ facts, stated }) => facts.speeds_rpm.length === 0 && !stated.rpm;

/** @param {AppJob} job */
function builtinMachine(job) {
  const chosen = job.value("machine");
  return job.builtins.machines.find(({ name }) => name === (chosen === "file" ? job.stated.machine : chosen));
}

/** @param {AppJob} job */
function fittedSpindle(job) {
  const isOfJobFile = ["file", job.stated.machine].includes(job.value("machine"));
  const fitted = job.value("spindle") ?? (isOfJobFile ? job.stated.spindle : builtinMachine(job)?.spindle_name);
  return job.builtins.spindles.find(({ name }) => name === fitted);
}

/** @param {AppJob} job The speed that holds unless the user gives one; empty where there is none. */
function ownSpeed(job) {
  const [{ choose_rpm, rpm }, speeds] = [job.stated, job.facts.speeds_rpm];
  if (choose_rpm) return `Chosen for each bit, ${asInFile(job)}`;
  if (rpm) return `${rpm} rpm, ${asInFile(job)}`;
  return speeds.length > 0 ? `As programmed: ${speeds.slice(0, 3).join(", ")}${speeds.length > 3 ? "…" : ""} rpm` : "";
}

/** @type {Choice[]} */
const MACHINE = [
  {
    key: "machine", card: "Machine", kind: "select", label: "Router", needed: always, resets: ["spindle"],
    items: (job) => {
      const { machines } = job.builtins;
      const title = machines.find(({ name }) => name === job.stated.machine)?.title ?? job.stated.machine ?? "Only the limits";
      return [lacksMachine(job) ? ["", "Choose…"] : ["file", `${title}, ${asInFile(job)}`], ...fileItems(job, "machine"),
        { group: "By name", items: machines.filter((machine) => !machine.is_class).map(titled) },
        { group: "Not listed? Take the nearest kind", items: machines.filter((machine) => machine.is_class).map(titled) }];
    },
    start: (job) => (lacksMachine(job) ? undefined : "file"), leftOpen: lacksMachine,
    hint: (job) => {
      if (!job.value("machine")) return "If yours is not listed, take the nearest.";
      const machine = builtinMachine(job);
      return machine ? `An estimate: it can push the bit with ${machine.usable_force_n} N.` : "";
    },
  },
  {
    key: "spindle", card: "Machine", kind: "select", label: "Spindle", leftOpen: lacksMachine,
    items: (job) => [["", "The machine's own"], ...job.builtins.spindles.map(titled)],
    shown: (job) => Boolean(job.value("machine")),
    hint: (job) => {
      const fitted = fittedSpindle(job);
      if (!fitted) return "";
      return `${fitted.title}: about ${fitted.shaft_power_w} W at the bit, ${fitted.rpm_min} to ${fitted.rpm_max} rpm.`;
    },
  },
  {
    key: "speed", card: "Machine", kind: "select", label: "Spindle speed", settles: ["rpm", "choose_rpm"], perProgram: true,
    items: (job) => [ownSpeed(job) !== "" && ["file", ownSpeed(job)], ["set", "I set it on the router"],
      ["choose", "Choose the best for each bit"]],
    start: (job) => (ownSpeed(job) ? "file" : "set"), leftOpen: (job) => !ownSpeed(job),
    options: (speed, job) => (speed === "choose" || job.stated.choose_rpm ? [["choose-rpm", speed === "choose"]] : []),
    hint: (job) => {
      if (job.value("speed") === "set") return lacksSpeed(job) ? "The program gives no speed." : "";
      if (job.value("speed") === "choose") {
        return job.facts.speeds_rpm.length > 0 ? "Only the program's S words change. For a trim router you get the dial's number."
          : "You get the speed to set, and for a trim router the dial's number.";
      }
      return fittedSpindle(job)?.kind === "trim router" && !job.stated.rpm
        ? "A trim router follows its dial, so set that to match." : "";
    },
  },
  {
    key: "rpm", card: "Machine", kind: "number", label: "Speed that you set", fullLabel: "Spindle speed", unit: "rpm",
    settles: [], perProgram: true, leftOpen: lacksSpeed,
    shown: (job) => job.value("speed") === "set" || lacksSpeed(job), needed: always,
    hint: (job) => (job.value("speed") === "set" ? "" : "Your usual one. The choice starts from it."),
  },
  {
    key: "rotary-feed", card: "Machine", kind: "select", label: "While the blank turns, F", inFile: "rotary_feed",
    items: () => [["", "Is read as this router is known to"], ["degrees", "Counts a degree as a millimetre (grblHAL)"],
      ["xyz", "Runs along X, Y and Z (LinuxCNC, Marlin)"], ["surface", "Is the speed over the blank (Carvera)"]],
    shown: (job) => job.facts.rotary,
    hint: (job) => (job.value("rotary-feed") ? "" : "Where that is not known, loads are those of the fastest reading."),
  },
  {
    key: "good-jobs", card: "Machine", kind: "custom", label: "Jobs that ran well", settles: [], view: goodJobList,
    shown: (job) => goodJobsOf(job).length > 0,
  },
  {
    key: "max-power", card: "Machine", fold: OWN_LIMITS, narrow: true, kind: "number", label: "Power limit", unit: "W",
    settles: ["power"], inFile: "limits.power",
  },
  {
    key: "max-force", card: "Machine", fold: OWN_LIMITS, narrow: true, kind: "number", label: "Force limit", unit: "N",
    settles: ["force"], inFile: "limits.force",
  },
  {
    key: "safety-factor", card: "Machine", fold: OWN_LIMITS, narrow: true, kind: "number", label: "Safety factor", unit: "×",
    placeholder: "1.4", inFile: "limits.safety_factor",
  },
  {
    key: "grbl", card: "Machine", fold: OWN_LIMITS, kind: "custom", label: "GRBL's settings", settles: [],
    leftOpen: (job) => lacksMachine(job) && !job.inFile("machine.grbl_settings"),
    options: (name) => (name ? [["machine", name]] : []),
    view: () => html("p", { class: "hint" }, "For your machine's own rates, save what GRBL prints for $$, or export your " +
      "sender's firmware settings, and ", openLink("grbl", "open it here", "file-input"), "."),
  },
];

/** @type {(job: AppJob) => boolean} */
const lacksStock = (job) => Object.keys(job.inFile("stock") ?? {}).length === 0;
/** @type {(kind: string) => (job: AppJob) => boolean} */
const stockIs = (kind) => (job) => job.value("stock") === kind;
/** @type {(job: AppJob) => Corners | null} In the file's own numbers. */
const modelBounds = (job) => (job.dropped("stock").includes(job.value("stock")) ? job.facts.mesh_bounds : null);
/** @type {(job: AppJob) => string} */
const deepestCut = ({ facts, inch }) =>
  (facts.feed_bounds ? `The deepest cut is at Z ${lengthText(facts.feed_bounds.min[2], inch)}.` : "");
/** @type {Pick<Choice, "card" | "perProgram" | "leftOpen" | "needed">} */
const OF_BOARD = { card: "Board", perProgram: true, leftOpen: lacksStock, needed: always };

/** @param {AppJob} job Whether the model, read as millimetres, could be the blank of these cuts. */
function modelSuitsMm(job) {
  const [LEAST_LENGTH_MM, LEAST_THICKNESS_MM] = [30, 3];
  const [model, cuts] = [modelBounds(job), job.facts.feed_bounds].map((bounds) => (bounds ? sizeOf(bounds) : [0, 0, 0]));
  return Math.max(...model) >= Math.max(LEAST_LENGTH_MM, cuts[0] / 2, cuts[1] / 2) && model[2] >= LEAST_THICKNESS_MM;
}

/** @type {(values: JobValues, flip: string) => JobValues} */
function withFlip(values, flip) {
  const after = [values.after ?? []].flat();
  if ((after.at(-1)?.flip ?? "no") === flip) return values;
  return { ...values, after: [...after.slice(0, -1), { ...after.at(-1), flip: flip === "no" ? null : flip }] };
}

/** @type {Choice[]} */
const BOARD = [
  {
    key: "same-board", card: "Board", kind: "radios", label: "Is this the job file's board?", perProgram: true, needed: always,
    items: () => [["yes", "The same board"], ["no", "Another board"]], shown: (job) => job.mayBeAnotherBoard, options: () => [],
    hint: (job) => `${job.jobFile?.name} came with another program, and its board is shaped or already cut.`,
  },
  {
    ...OF_BOARD, key: "stock", kind: "select", label: "Stock", reads: true,
    items: (job) => [
      !lacksStock(job) ? ["file", capitalised(asInFile(job))]
        : !job.facts.rotary && job.facts.stock.box !== null && ["comments", "As the program's comments say"],
      ...job.facts.rotary ? BLANKS : BOARDS, ["block", "A block, by its corners"],
      ...job.dropped("stock").map((name) => /** @type {Item} */ ([name, `The model ${name}`])),
      lacksStock(job) && (job.facts.rotary || !job.facts.stock.box) && ["guess", "Not known: guess from the cuts"]],
    start: (job) => (!lacksStock(job) ? "file" : job.facts.rotary ? "round" : job.facts.stock.box ? "comments" : "board"),
    edit: (values, stock, job) => (job.dropped("stock").includes(stock) ? { ...values, stock: { file: stock } } : values),
    hint: (job) => {
      const { inch, facts: { stock: { box } } } = job;
      if (job.value("stock") === "guess") return "A wrong guess of its top makes every load wrong.";
      if (job.value("stock") !== "comments" || !box) return "";
      return `${sizeOf(box).map((size) => lengthNumber(size, inch)).join(" × ")} ${inch ? "in" : "mm"}.`;
    },
  },
  {
    ...OF_BOARD, key: "thickness", kind: "number", label: "Thickness", fullLabel: "Thickness of the board", unit: "length",
    shown: stockIs("board"), start: (job) => job.facts.stock.thickness,
    hint: (job) => (job.value("thickness") === job.facts.stock.thickness ? "From the program's comments." : ""),
    doubt: (job) => unitDoubt(job.value("thickness"), USUAL_THICKNESSES_MM, job.inch),
  },
  {
    ...OF_BOARD, key: "z-zero", kind: "radios", label: "Z zero", fullLabel: "Where Z zero is",
    items: () => [["top", "On top"], ["bed", "On the bed"]], shown: stockIs("board"), start: (job) => job.facts.stock.z_zero,
    hint: deepestCut, drawing: (job) => boardSketch(job.value("z-zero") ?? ""),
  },
  ...[["round", "Blank's diameter"], ["square", "Blank's side"]].map(([shape, label]) => /** @type {Choice} */ ({
    ...OF_BOARD, key: `blank-${shape}`, kind: "number", label, unit: "length", settles: [`stock.${shape}`], shown: stockIs(shape),
    options: (size) => [["stock", `${shape}:${size}`]],
    doubt: (job) => unitDoubt(job.value(`blank-${shape}`), USUAL_THICKNESSES_MM, job.inch),
  })),
  {
    ...OF_BOARD, key: "blank-zero", kind: "radios", label: "Z zero", fullLabel: "Where Z zero is on the blank",
    settles: ["z_zero"], items: () => [["axis", "On the axis"], ["top", "On the blank's top"]], hint: deepestCut,
    shown: (job) => BLANKS.some(([shape]) => shape === job.value("stock")), options: (zero) => [["z-zero", zero]],
  },
  {
    key: "rotary-axis", card: "Board", kind: "select", label: "The blank lies along", inFile: "rotary_axis",
    items: () => [["", "X for A, and Y for B"], ["x", "X"], ["y", "Y"]], shown: (job) => job.facts.rotary,
  },
  ...CORNER_LABELS.map((label, i) => /** @type {Choice} */ ({
    ...OF_BOARD, key: `corner${i}`, kind: "number", label, fullLabel: `Block: ${label}`, unit: "length", signed: true,
    narrow: true, shown: stockIs("block"), start: (job) => job.facts.stock.box?.[i < 3 ? "min" : "max"][i % 3],
    options: (_, job) => (i > 0 ? [] : [["stock", CORNER_LABELS.map((_label, each) => job.value(`corner${each}`)).join(",")]]),
  })),
  {
    ...OF_BOARD, key: "model-units", kind: "radios", label: "Unit of the model", settles: ["stock.units"],
    items: () => [...UNITS, ["cm", "cm"], ["m", "m"]], shown: (job) => modelBounds(job) !== null,
    start: (job) => (modelSuitsMm(job) ? "mm" : undefined),
    edit: (values, units) => ({ ...values, stock: { ...values.stock, units } }),
    hint: (job) => `An STL file states no unit. This one measures ${roughly(sizeOf(/** @type {Corners} */ (modelBounds(job))))}.`,
  },
  {
    ...OF_BOARD, key: "model-zero", kind: "radios", label: "Z zero", fullLabel: "Where Z zero is on the model",
    settles: ["z_zero"], items: () => [["top", "On its top"], ["bed", "On the bed"], ["drawn", "As it was drawn"]],
    shown: (job) => modelBounds(job) !== null,
    start: (job) => (Math.abs(modelBounds(job)?.max[2] ?? 1) < 1e-4 ? "drawn" : undefined),
    edit: (values, zero) => (zero === "drawn" ? values : { ...values, stock: { ...values.stock, z_zero: zero } }),
    hint: (job) => {
      const { min, max } = /** @type {Corners} */ (modelBounds(job));
      return `It was drawn from Z ${roughly([min[2]])} to ${roughly([max[2]])}. ${deepestCut(job)}`;
    },
  },
  {
    key: "after", card: "Board", kind: "custom", label: "Add an earlier program",
    view: () => html("p", { class: "hint" }, "Has another program, such as the roughing or the other side, already cut " +
      "this board? ", openLink("after", "Add an earlier program", "earlier-input")),
  },
  {
    key: "after-flip", card: "Board", kind: "select", label: "Before this program", settles: ["after.flip"], perProgram: true,
    items: () => [["no", "The board stayed as it lay"], ["x", "It was turned over, front to back (about X)"],
      ["y", "It was turned over, left to right (about Y)"]],
    shown: ({ facts, sources }) => facts.after.length > 0 && !facts.rotary && sources.sequence.length <= 1,
    start: (job) => [job.inFile("after") ?? []].flat().at(-1)?.flip ?? "no", edit: withFlip,
    hint: (job) => (job.value("after-flip") === "no" ? ""
      : "Give the block's corners and the grain as they lay for the first program."),
  },
  {
    key: "clamp", card: "Board", fold: "Clamps", kind: "custom", label: "Clamps", inFile: "clamp", perProgram: true,
    view: clampForm, edit: withClamps,
  },
];

/** @type {Choice[]} */
const FEEDS = [
  {
    key: "fastest", card: "New feeds", kind: "radios", label: "What may change",
    items: (job) => [["slow", "Only slow down"], ["fast", "As fast as the limits allow"],
      job.inFile("feed.max_factor") > 1 && ["file", `Up to ${job.inFile("feed.max_factor")} times as fast, ${asInFile(job)}`]],
    start: (job) => (!job.stated.speeds_up ? "slow" : job.inFile("feed.max_factor") ? "file" : "fast"),
    options: (feeds, job) => (feeds === "fast" || job.stated.speeds_up ? [["fastest", feeds === "fast"]] : []),
    hint: () => "Feeds are lowered where a limit would be passed, and stay as they are elsewhere.",
    doubt: (job) => (job.value("fastest") === "slow" ? ""
      : "Speeding up leans on the force model harder than slowing down does. Try it on scrap first."),
  },
  {
    key: "keep-finish", card: "New feeds", kind: "check", label: "Keep the finish", inFile: "feed.keep_finish",
    // A job file that speeds up without it must give the command line's result.
    shown: (job) => job.value("fastest") !== "slow", start: (job) => !job.stated.speeds_up,
    hint: (job) => (job.value("keep-finish") ? "No feed rises on a cut that leaves a surface of the piece."
      : "Feeds may also rise on cuts that leave a surface of the piece."),
  },
  {
    key: "add-passes", card: "New feeds", kind: "radios", label: "Where a cut is too deep",
    items: () => [["no", "Only tell me"], ["yes", "Add shallower passes"]],
    start: (job) => (job.stated.add_passes ? "yes" : "no"),
    options: (adds, job) => (adds === "yes" || job.stated.add_passes ? [["add-passes", adds === "yes"]] : []),
    hint: (job) => (job.value("add-passes") === "yes" ? "The same path is first cut less deep, so the piece is the same." : ""),
  },
  {
    key: "finish-chip", card: "New feeds", kind: "number", label: "Chip against the grain", unit: "length",
    placeholder: "no limit of its own", inFile: "feed.finish_chip",
    hint: (job) => "The most feed per tooth where a finished wall or slope is cut against the grain, such as " +
      `${job.inch ? "0.002 in" : "0.05 mm"}.`,
  },
];

/** @type {Choice[]} */
export const CHOICES = [
  ...PROGRAM, ...WOOD, ...MACHINE,
  { key: "bits", card: "Bits", kind: "custom", label: "Bits", settles: ["tool", "after.tool", "tool.max_rpm"], view: bitForms },
  ...BOARD, ...FEEDS,
];

/** @param {string} key */
export function choiceOf(key) {
  const choice = CHOICES.find((row) => row.key === key);
  if (!choice) throw new Error(`there is no field ${key}`);
  return choice;
}

/** @type {Record<string, string>} By job-file key. The engine's messages name these, in place of flags. */
export const LABELS = Object.fromEntries(CHOICES.flatMap(({ key, label, settles = [key.replaceAll("-", "_")] }) =>
  settles.map((option) => [option, label])));
