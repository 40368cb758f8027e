// The job, worked out from its sources. For each choice the latest word wins: an answer, a dropped file or the job
// file, and then what the browser remembered, and last what the program says. A job file speaks for the whole job, so
// what was said before it counts only where the file leaves open something that must be known.
import { bitOf, isWhole, toolOption, toolTable } from "./bits.js";
import { CHOICES, choiceOf, IMPLIED_BY, LABELS } from "./choices.js";
import { callEngine } from "./engine.js";
import { goodJobsOf } from "./good-jobs.js";
import { baseName, tomlOf } from "./job-text.js";
import { useOf } from "./memory.js";

/** @type {Facts} */
const NO_FACTS = {
  inch: false, unit_assumed: false, compensated: false, cam: "", speeds_rpm: [], feed_bounds: null, mesh_bounds: null,
  tools: [], after: [], stock: { box: null, thickness: null, z_zero: null }, job_file: {}, z_points_down: false,
  rotary: false,
  job: {
    material: null, machine: null, spindle: null, grain: false, rpm: null, limits: false, speeds_up: false, choose_rpm: false,
    add_passes: false,
  },
};

/** @type {(a: EngineRequest, b: EngineRequest) => boolean} */
function isSameRequest(a, b) {
  const words = (/** @type {EngineRequest} */ { program, options, jobText }) => JSON.stringify([program?.name, options, jobText]);
  const contents = (/** @type {EngineRequest} */ { program, files = [] }) => [program, ...files].map((file) => file?.bytes);
  const [ofA, ofB] = [contents(a), contents(b)];
  return words(a) === words(b) && ofA.length === ofB.length && ofA.every((bytes, i) => bytes === ofB[i]);
}

export class Job {
  /** What the engine read in the files. */ facts = NO_FACTS;
  /** @type {Refusal | undefined} Why they could not be read. */ refusal;
  /** @type {Builtins} */ builtins = { materials: [], machines: [], spindles: [] };
  /** The facts of the job file alone. */ #ofJobFile = NO_FACTS;
  /** @type {[EngineRequest, EngineAnswer][]} */ #readings = [];

  /** @param {import("./sources.js").Sources} sources */
  constructor(sources) {
    this.sources = sources;
  }

  get jobFile() {
    return this.sources.jobSource?.file;
  }

  /** What the job file states. */
  get stated() {
    return this.#ofJobFile.job;
  }

  get inch() {
    return this.value("units") === "inch";
  }

  /** Where the program stands among the job file's earlier ones; -1 if it is none of them. */
  get #stage() {
    /** @type {{ program: string }[]} */
    const after = [this.#ofJobFile.job_file.after ?? []].flat();
    return after.findIndex(({ program }) => baseName(program) === this.sources.program?.name);
  }

  /** The job file came with another program, and tells of a shaped or partly cut board. */
  get mayBeAnotherBoard() {
    const { stock, after } = this.#ofJobFile.job_file;
    return this.sources.jobSource?.droppedFor !== this.sources.scope && this.#stage < 0 && Boolean(stock?.file || after);
  }

  /** @returns {JobValues} The job file as it holds for this program. */
  get #fileValues() {
    const values = this.#ofJobFile.job_file;
    const after = [values.after ?? []].flat();
    const stage = this.#stage;
    if (stage >= 0) {
      const feed = { ...values.feed, exempt_tools: null, exempt_lines: null, exempt_operations: null };
      return { ...values, feed, tool: after[stage].tool, after: stage > 0 ? after.slice(0, stage) : null };
    }
    return this.mayBeAnotherBoard && this.value("same-board") === "no" ? { ...values, stock: null, after: null } : values;
  }

  /** @param {string} [path] Such as "limits.force". */
  inFile(path) {
    return path?.split(".").reduce((table, key) => table?.[key] ?? undefined, /** @type {any} */ (this.#fileValues));
  }

  /**
   * The sources that may speak, the latest first.
   * @param {boolean} isLeftOpen By the job file.
   */
  #sourcesFor(isLeftOpen) {
    const { current, jobSource } = this.sources;
    const heard = jobSource && !isLeftOpen ? current.slice(0, current.indexOf(jobSource)) : current;
    return heard.filter(({ file }) => !file || !this.sources.isOfJobFile(file.name));
  }

  /**
   * @param {string} key Of a row in choices.js.
   * @returns {any} Undefined where nothing gives it. Lengths are mm, and NaN is text that is no number.
   */
  value(key) {
    const choice = choiceOf(key);
    const offered = choice.items?.(this).flatMap((item) => (!item ? [] : "group" in item ? item.items : [item]));
    const said = this.#sourcesFor(choice.leftOpen?.(this) ?? false)
      .map(({ file, key: answered, value }) => (file ? IMPLIED_BY[file.role]?.(file.name) ?? {} : { [answered ?? ""]: value }))
      .find((values) => key in values && (!values[key] || (offered?.some(([value]) => value === values[key]) ?? true)));
    const value = said?.[key];
    if (value !== undefined && value !== "") return value;
    const inFile = this.inFile(choice.inFile);
    return (choice.kind === "number" && typeof inFile !== "number" ? undefined : inFile) ?? choice.start?.(this) ?? undefined;
  }

  /** @param {Choice} choice */
  shows(choice) {
    if (!this.refusal) return choice.shown?.(this) ?? true;
    const settles = this.refusal.options.some((option) => LABELS[option] === choice.label);
    return Boolean(choice.reads) && choice.card === "Program" && (settles || (choice.shown?.(this) ?? true));
  }

  /**
   * The dropped files of a role that the job file does not name, the latest first.
   * @param {FileRole} role
   * @param {boolean} [evenBeforeJobFile]
   */
  dropped(role, evenBeforeJobFile = true) {
    return this.#sourcesFor(evenBeforeJobFile).flatMap(({ file }) => (file?.role === role ? [file.name] : []));
  }

  /** @param {SideFile} file */
  uses({ name, role }) {
    if (this.sources.isOfJobFile(name) || role === "tools") return true;
    if (role === "earlier") return this.dropped(role, false).includes(name);
    return name === (role === "job" ? this.jobFile?.name : role in IMPLIED_BY && this.value(role));
  }

  /** @returns {ToolSlot[]} Of the earlier programs, and then of the program. */
  get slots() {
    const listed = [this.#fileValues.after ?? []].flat().length;
    /** @type {(program: string, stage: number, facts: ToolFacts) => ToolSlot} */
    const slotOf = (program, stage, facts) => {
      const key = useOf(program, facts);
      const source = this.#sourcesFor(!isWhole(bitOf({ facts }))).find((said) => said.key === key);
      return { program, stage, facts, key, source, stated: /** @type {Bit | undefined} */ (source?.value) };
    };
    // The job file's tools are its program's: the T1 of a program that the user adds is usually another bit.
    /** @type {(tool: ToolFacts, stage: number) => ToolFacts} */
    const own = (tool, stage) => (tool.borrowed && stage >= listed && tool.source === this.jobFile?.name
      ? { ...tool, name: "", source: "", values: {} } : tool);
    return [
      ...this.facts.after.flatMap(({ program, tools }, stage) =>
        tools.map((tool) => slotOf(baseName(program), stage, own(tool, stage)))),
      ...this.facts.tools.map((tool) => slotOf(this.sources.program?.name ?? "", -1, tool)),
    ];
  }

  /**
   * Asks the engine what the files say, unless it has just said so.
   * @param {AbortSignal} signal
   */
  async read(signal) {
    const inspect = async (/** @type {EngineRequest} */ request) => {
      const answer = this.#readings.find(([old]) => isSameRequest(old, request))?.[1] ?? await callEngine(request, signal);
      signal.throwIfAborted();
      this.#readings = [[request, answer], ...this.#readings.filter(([old]) => !isSameRequest(old, request)).slice(0, 1)];
      return answer;
    };
    const { jobFile } = this;
    let answer;
    if (jobFile) {
      // What settles a refusal of the program must get past this reading too.
      const compensation = this.#sourcesFor(false).find(({ key }) => key === "compensation")?.value;
      /** @type {JobOption[]} */
      const options = compensation ? [["compensation", String(compensation)]] : [];
      answer = await inspect(this.#requestWith("inspect", [["job", jobFile.name], ...options]));
    }
    this.#ofJobFile = answer?.json ?? NO_FACTS;
    if (!answer?.refusal) answer = await inspect(this.#requestFor("inspect", CHOICES.filter(({ reads }) => reads), []));
    this.facts = answer.json ?? NO_FACTS;
    this.refusal = answer.refusal;
  }

  /** @param {EngineRequest["call"]} call */
  request(call) {
    const request = this.#requestFor(call, CHOICES.filter((choice) => choice.reads || this.shows(choice)), this.slots);
    return { ...request, goodJobs: goodJobsOf(this).map(({ toml }) => toml) };
  }

  /**
   * @param {EngineRequest["call"]} call
   * @param {Choice[]} choices
   * @param {ToolSlot[]} slots
   */
  #requestFor(call, choices, slots) {
    /** @type {JobOption[]} */
    const options = this.jobFile ? [["job", this.jobFile.name]] : [];
    const before = call === "optimize" ? this.sources.sequence.slice(0, -1) : [];
    let values = this.#inOrder(this.#withEarlier(this.#fileValues, slots), before, slots);
    for (const choice of choices) {
      const value = this.value(choice.key);
      if (choice.kind !== "custom" && (value === undefined || value === "file" || value === this.inFile(choice.inFile))) continue;
      if (choice.edit) values = choice.edit(values, value, this);
      const given = choice.options?.(value, this) ?? (choice.edit || choice.kind === "custom" ? [] : [[choice.key, value]]);
      options.push(...given.map(([name, text]) => /** @type {JobOption} */ ([name, String(text)])));
    }
    // A tool without a number would stand in for every tool that is not stated.
    const own = slots.filter(({ stage }) => stage < 0);
    const all = own.some((slot) => slot.stated && slot.facts.number === null);
    for (const slot of own) if (slot.stated || all) options.push(["tool", toolOption(slot)]);
    return { ...this.#requestWith(call, options, values === this.#ofJobFile.job_file ? undefined : tomlOf(values)), before };
  }

  /**
   * Takes the programs `before` off the end of the earlier ones, since they get new feeds too. Each keeps its own bits.
   * @param {JobValues} values
   * @param {InputFile[]} before
   * @param {ToolSlot[]} slots
   */
  #inOrder(values, before, slots) {
    if (before.length === 0) return values;
    const after = values.after.slice(0, -before.length);
    const isStated = Boolean(values.tool) || slots.some(({ stated }) => stated);
    const own = slots.filter(({ stage }) => isStated && stage >= after.length)
      .map((slot) => ({ ...toolTable(slot), program: slot.program }));
    const tool = [...[values.tool ?? []].flat(), ...own];
    return { ...values, after: after.length > 0 ? after : null, tool: tool.length > 0 ? tool : null };
  }

  /**
   * @param {JobValues} values
   * @param {ToolSlot[]} slots
   */
  #withEarlier(values, slots) {
    const added = [...this.dropped("earlier", false).reverse(), ...this.sources.sequence.slice(0, -1).map(({ name }) => name)]
      .map((program) => ({ program }));
    if (added.length === 0 && !slots.some(({ stage, stated }) => stage >= 0 && stated)) return values;
    const after = [...[values.after ?? []].flat(), ...added].map((earlier, stage) => {
      const own = slots.filter((slot) => slot.stage === stage);
      return own.some(({ stated }) => stated) ? { ...earlier, tool: own.map(toolTable) } : earlier;
    });
    return { ...values, after };
  }

  /**
   * @param {EngineRequest["call"]} call
   * @param {JobOption[]} options
   * @param {string} [jobText] In place of the job file's own.
   * @returns {EngineRequest}
   */
  #requestWith(call, options, jobText) {
    const { program } = this.sources;
    const files = this.sources.files.filter((file) => file !== program || this.sources.isOfJobFile(file.name));
    return { call, program, options, jobText, labels: LABELS, files };
  }
}
