// Random drops, edits, removals and reloads. After each, the job file that the app saves must hold what the form shows,
// and the command line must give the app's result for it.
// [SEEDS=3] [STEPS=12] node tests/app/sequences.test.mjs [GRAINFORCE]
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launchBrowser, readOutput, runGrainforce, writeInput } from "../report/harness.mjs";
import { addEarlier, answer, drop, figures, questions, remove, save, settled, withApp } from "./driver.mjs";
import { boxStl, EASEL, FUSION, GRBL, ROUGH } from "./programs.mjs";

const browser = await launchBrowser();
after(() => browser.close());

const PROGRAMS = { "coaster.nc": FUSION, "tray.nc": EASEL, "rough.nc": ROUGH };
const OTHER_FILES = {
  "grbl.txt": GRBL,
  "blank.stl": boxStl([0, 0, 0], [5, 3, 0.75]),
  "ash.toml": 'format = 1\n[material]\nname = "my ash"\ndensity = 800\n',
  "shop.toml": '[machine]\nname = "shapeoko"\n[limits]\nforce = 45\n[feed]\nfastest = true\n',
};
for (const [name, text] of Object.entries({ ...PROGRAMS, ...OTHER_FILES })) writeInput(name, text);

/** What may be given to a field, by the end of its id. A list or a group of radio buttons takes any of its own. */
const NUMBERS = {
  "thickness": ["12", "18 mm", "3/4"], "rpm": ["16000", "20000"], "diameter": ["5 mm", "1/4", "8 mm"], "flutes": ["1", "3", ""],
  "max-force": ["30", "70", ""], "max-power": ["150", ""], "safety-factor": ["1.2", "2", ""], "finish-chip": ["0.06 mm", ""],
  "grain-angle": ["30"], "corner0": ["0"], "corner1": ["0"], "corner2": ["-15 mm"], "corner3": ["70 mm", "130 mm"],
  "corner4": ["80 mm"], "corner5": ["0"],
};
/** Where any choice would leave little cut or ask for much more. */
const CHOICES = { "shape": ["flat", "ball"], "z-zero": ["top"], "model-zero": ["top"], "model-units": ["inch"] };
/** The saved job file's line for the value that a field shows. */
const LINES = {
  "material": (name) => (name.endsWith(".toml") ? `file = "${name}"` : `name = "${name}"`),
  "machine": (name) => `name = "${name}"`,
  "spindle": (name) => `spindle = "${name}"`,
  "rpm": (rpm) => `rpm = ${rpm}`,
  "max-force": (force) => `force = ${force}`,
  "max-power": (power) => `power = ${power}`,
  "safety-factor": (factor) => `safety_factor = ${factor}`,
};

function randomOf(seed) {
  let state = seed * 2654435761;
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

/** Gives one of the fields that `within` holds a random value, and returns what it did. */
async function edit(page, pick, within) {
  const controls = await page.evaluate((selector) => {
    for (const fold of document.querySelectorAll("#choices details")) fold.open = true;
    return [...document.querySelectorAll(`${selector} :is(input, select)`)].filter((each) => each.checkVisibility())
      .map(({ id, name, type, value, options }) =>
        ({ id, name: name || id, type, values: options ? [...options].map((option) => option.value) : [value] }));
  }, within);
  const listFor = (table, name) => table[name.replace(/^bit\d+-/, "")];
  const wanted = controls.filter(({ type, name, values }) =>
    (type === "text" ? listFor(NUMBERS, name) : values.some((value) => listFor(CHOICES, name)?.includes(value) ?? true)));
  const { id, name, type, values } = pick(wanted);
  const value = pick(listFor(type === "text" ? NUMBERS : CHOICES, name) ?? values);
  const control = page.locator(`#${id}`);
  if (type === "text") await control.fill(value);
  else if (type === "select-one") await control.selectOption(value);
  else await control.click();
  await control.blur();
  return `${name}=${value}`;
}

async function step(page, pick, savedJobs) {
  const dropOne = async (files) => {
    const name = pick(Object.keys(files));
    await drop(page, { [name]: files[name] });
    return `drop ${name}`;
  };
  const shown = await page.locator("#choices .files button").evaluateAll((links) => links.map((link) => link.ariaLabel.slice(7)));
  const kind = pick(["edit", "edit", "edit", "edit", "program", "file", "file", "job", "job", "earlier", "remove", "reload"]);
  if (kind === "program") return dropOne(PROGRAMS);
  if (kind === "file") return dropOne(OTHER_FILES);
  if (kind === "job" && savedJobs.length > 0) return dropOne({ "saved.toml": pick(savedJobs) });
  if (kind === "earlier" && !shown.includes("rough.nc")) return addEarlier(page, "rough.nc", ROUGH).then(() => "add rough.nc");
  if (kind === "reload") return page.reload().then(async () => `reload, ${await dropOne(PROGRAMS)}`);
  if (kind !== "remove") return edit(page, pick, "#choices");
  const name = pick(shown);
  await remove(page, name);
  return `remove ${name}${await page.locator("#welcome").isVisible() ? `, ${await dropOne(PROGRAMS)}` : ""}`;
}

/** Gives what is asked for. Returns false where the job is refused. */
async function complete(page, pick, history) {
  for (;;) {
    await settled(page);
    if (await page.locator("#refusal").count() > 0) {
      const missing = await page.locator("#refusal:has-text('is missing') b").allTextContents();
      if (missing.length === 0) return false;
      const name = missing[0].replace(": ", "");
      history.push(`supply ${name}`);
      await drop(page, { [name]: { ...PROGRAMS, ...OTHER_FILES }[name] });
    } else if ((await questions(page)).length > 0) {
      history.push(await edit(page, pick, ".lacking"));
    } else {
      return true;
    }
  }
}

async function assertAsCommandLine(page) {
  const job = (await save(page, /job file/)).bytes.toString();
  const lines = job.split("\n").map((line) => line.replace(/\s*#.*/, ""));
  for (const [id, lineOf] of Object.entries(LINES)) {
    const value = await page.locator(`#${id}`).isVisible() ? await page.locator(`#${id}`).inputValue() : "";
    if (value !== "" && value !== "file") assert.ok(lines.includes(lineOf(value)), `the form shows ${lineOf(value)}\n${job}`);
  }
  assert.equal(lines.includes("fastest = true"), await page.getByLabel("As fast as the limits allow").isChecked());

  writeInput("job.toml", job);
  const program = await page.locator("#program-name").textContent();
  runGrainforce(["optimize", program, "--job", "job.toml", "-o", "new.nc", "--json", "new.json"]);
  const [native, app] = [JSON.parse(readOutput("new.json")), await figures(page)];
  const pairs = [[app.before.removed, native.before.removed_mm3], [app.before.power, native.before.max_power_w],
    [app.before.force, native.before.max_peak_force_n], [app.before.load, native.before.max_load],
    [app.before.time, native.before.machine_time_s], [app.after.time, native.summary.machine_time_s],
    [app.after.load, native.summary.max_load]];
  // The two round differently, as docs/app.md says.
  assert.ok(pairs.every(([ours, theirs]) => Math.abs(ours - theirs) <= 1e-3 * theirs), `${JSON.stringify(pairs)}\n${job}`);
  return job;
}

const steps = Number(process.env.STEPS ?? 12);
for (let seed = 1; seed <= Number(process.env.SEEDS ?? 3); ++seed) {
  test(`sequence ${seed}`, (context) => withApp(browser, async (page) => {
    const pick = randomOf(seed);
    const [history, savedJobs] = [[], []];
    await drop(page, { "coaster.nc": FUSION });
    await answer(page, { Router: "X-Carve" });
    try {
      for (let done = 0; done <= steps; ++done) {
        if (done > 0) history.push(await step(page, pick, savedJobs));
        if (await complete(page, pick, history)) savedJobs.push(await assertAsCommandLine(page));
        else history.push(`refused: ${await page.locator("#refusal").textContent()}`);
      }
      assert.ok(savedJobs.length > steps / 2, "too few steps gave a result");
    } finally {
      context.diagnostic(`${savedJobs.length} results compared: ${history.join("; ")}`);
    }
  }));
}
