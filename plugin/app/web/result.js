// The result: the report's verdict, then the buttons that save, then the rest of the report in a frame.
import { button, byId, fill, html, inputById } from "../../../report/web/dom.js";
import { renamed, saveFile } from "./files.js";
import { goToLabel } from "./form.js";
import { announce, fieldButtons } from "./status.js";

/** @type {Record<string, string>} By verdict. The name must not promise more than that does. */
const SUFFIXES = { within_limits: "-new-feeds", needs_attention: "-needs-attention", overloaded: "-overloaded" };

/** @type {Record<string, string>} */
const VERDICTS = { within_limits: "within limits", needs_attention: "needs attention", overloaded: "overloaded" };

/** @type {Partial<Look>} How the user left the last report. */
const look = {};

/** The old result stays in view while the next is worked out, but nothing of it can be saved. */
export function outdateResult() {
  byId("result").classList.add("stale");
  byId("result").inert = true;
}

export function clearResult() {
  fill(byId("result"));
}

/**
 * report/web/host.js is the other end.
 * @param {HTMLIFrameElement} frame
 * @param {AbortSignal} signal
 * @returns {Promise<Document>} The report, once it has drawn itself.
 */
function listenTo(frame, signal) {
  frame.dataset.look = JSON.stringify(look);
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    frame.addEventListener("report", (event) => {
      const news = /** @type {CustomEvent<ReportNews>} */ (event).detail;
      if (news.drawn) resolve(/** @type {Document} */ (frame.contentDocument));
      if (news.failure) reject(new Error(news.failure));
      if (news.field) goToLabel(news.field);
      Object.assign(look, Object.fromEntries(Object.entries(news.look ?? {}).filter(([, value]) => value)));
    });
  });
}

/**
 * Shows that it is at work, and takes no second click meanwhile.
 * @param {() => Promise<void>} work
 * @param {string} text
 */
function slowButton(work, text) {
  const control = button("action", async () => {
    if (control.hasAttribute("aria-busy")) return;
    control.setAttribute("aria-busy", "true");
    await work();
    control.removeAttribute("aria-busy");
  }, text);
  return control;
}

/**
 * @param {InputFile} original
 * @param {ProgramAnswer} answer
 * @param {ResultActions} actions
 * @param {() => void} showWarnings
 */
function saveCard(original, { program, report, json }, actions, showWarnings) {
  /** @type {{ summary: { verdict: string }, doubts: { options: string[] }[], warnings: unknown[] }} */
  const { summary: { verdict }, doubts, warnings } = json;
  const passed = verdict === "within_limits";
  const unchanged = program.length === original.bytes.length && program.every((byte, i) => byte === original.bytes[i]);
  const name = renamed(original.name, SUFFIXES[verdict]);
  const save = button(passed && !unchanged ? "action primary" : "action", () => saveFile(name, program),
    passed ? `Save ${name}` : `Save ${name} anyway`);
  save.id = "save";
  // Only a cut that is too deep has a depth as its advice.
  const offersPasses = json.added_passes === undefined && json.overloads.some((/** @type {object} */ each) => "depth_mm" in each);
  const gain = offersPasses ? "No feed can hold a cut this deep. Shallower passes before it would make the same piece."
    : json.added_passes > 0 ? "The new program makes the same piece, with added passes."
      : !unchanged ? "The new program has the same path."
        : passed ? "No feed needs to change: you can run your program as it is." : "No feed was changed.";
  const { opener, card } = actions.ranWell(original, unchanged ? undefined : { name, bytes: program });
  return html("div", { class: "card save" },
    html("p", { class: "gain buttons", id: "gain" }, gain,
      warnings.length > 0 &&
        button("link warned", showWarnings, warnings.length > 1 ? `Read the ${warnings.length} warnings` : "Read the warning"),
      // That choice is the form's last, and is often out of view.
      passed && inputById("fastest").checked && button("link", () => goToLabel("What may change"), "Could it be faster?")),
    html("div", { class: "buttons" }, ...fieldButtons(doubts.flatMap(({ options }) => options)),
      offersPasses && button("action primary", actions.addPasses, "Add passes"), save,
      button("action", () => saveFile(renamed(original.name, "-report", ".html"), report), "Save the report"),
      slowButton(actions.piece, "Save the piece (STL, mm)"),
      slowButton(actions.job, "Save these choices as a job file"), opener), card);
}

/**
 * @param {InputFile} original
 * @param {ProgramAnswer} answer
 * @param {ResultActions} actions
 * @param {AbortSignal} signal
 * @param {{ nodes: Node[], report: string }} above What is said of the whole job.
 */
async function showResult(original, answer, actions, signal, above) {
  const result = byId("result");
  const frame = html("iframe", { title: "The report" });
  frame.srcdoc = answer.report;
  const loading = listenTo(frame, signal);
  const old = result.querySelector("iframe");
  // The page keeps its height, and so its place.
  frame.style.height = old?.style.height ?? "";
  if (old) old.replaceWith(frame);
  else result.append(frame);
  const report = await loading;
  signal.throwIfAborted();
  new ResizeObserver(() => (frame.style.height = `${report.documentElement.offsetHeight + 1}px`)).observe(report.body);

  const verdict = document.importNode(/** @type {HTMLElement} */ (report.getElementById("verdict")), true);
  const showWarnings = () => /** @type {HTMLElement | null} */ (report.querySelector(".warnings summary"))?.focus();
  while (frame.previousSibling) frame.previousSibling.remove();
  frame.before(...above.nodes, verdict, saveCard(original, { ...answer, report: above.report }, actions, showWarnings));
  result.classList.remove("stale");
  result.inert = false;
  announce(result.querySelector("h1")?.textContent ?? "");
  actions.drawn(report);
}

/**
 * Several programs get one verdict, and under it the result of one at a time.
 * @param {InputFile[]} originals
 * @param {Required<EngineAnswer>} answer
 * @param {ResultActions} actions
 * @param {AbortSignal} signal
 */
export async function showJob(originals, { programs, report }, actions, signal) {
  const [first] = programs;
  if (programs.length === 1) return showResult(originals[0], first, actions, signal, { nodes: [], report: first.report });
  const page = new DOMParser().parseFromString(report, "text/html");
  const verdict = document.importNode(/** @type {HTMLElement} */ (page.getElementById("verdict")), true);
  verdict.id = "job-verdict";
  const verdicts = programs.map(({ json }) => json.summary.verdict);
  const show = (/** @type {number} */ shown) => {
    const tabs = originals.map(({ name }, i) => {
      const tab = button("action", () => show(i).catch(() => {}), `${i + 1}. ${name}: ${VERDICTS[verdicts[i]]}`);
      tab.setAttribute("aria-pressed", String(i === shown));
      return tab;
    });
    const passed = verdicts.every((each) => each === "within_limits");
    const saveAll = button(passed ? "action primary" : "action",
      () => originals.forEach(({ name }, i) => saveFile(renamed(name, SUFFIXES[verdicts[i]]), programs[i].program)),
      `Save all ${programs.length} programs${passed ? "" : " anyway"}`);
    const list = html("div", { class: "card buttons", id: "job-programs" }, ...tabs, saveAll);
    return showResult(originals[shown], programs[shown], actions, signal, { nodes: [verdict, list], report });
  };
  return show([...page.querySelectorAll("input")].findIndex(({ checked }) => checked));
}
