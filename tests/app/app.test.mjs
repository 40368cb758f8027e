// The browser app in a headless browser, with the native program as the judge of what it saves.
// node tests/app/app.test.mjs [GRAINFORCE]
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { after, test } from "node:test";
import { readLength, readNumber } from "../../plugin/app/web/lengths.js";
import { IS_FIREFOX, launchBrowser, readOutput, runGrainforce, writeInput } from "../report/harness.mjs";
import {
  addEarlier, answer, APP_PATH, assertNoFlag, BOARD, drop, OAK_ON_X_CARVE, PROGRAM, questions, save, savedBy, settled, withApp,
} from "./driver.mjs";
import { CORNER, EASEL, FUSION, longRelief, ROUGH, VECTRIC } from "./programs.mjs";

const browser = await launchBrowser();
after(() => browser.close());

const FLAGS = "--material oak --machine x-carve";

/**
 * @param {string | Buffer} program
 * @param {string} flags
 */
function analysed(program, flags) {
  writeInput("part.nc", program);
  runGrainforce(["analyze", "part.nc", ...flags.split(" "), "--json", "part.json", "--csv", "part.csv"]);
  const [head, ...rows] = readOutput("part.csv").trim().split(/\r?\n/).map((row) => row.split(","));
  const points = rows.map((row) => ["x_mm", "y_mm", "z_mm"].map((column) => Number(row[head.indexOf(column)])));
  return { points, ...JSON.parse(readOutput("part.json")).summary };
}

/** @type {(a: number[], b: number[]) => number} */
const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

/**
 * Every point of the original is reached in turn, and each added point lies on the way to the next.
 * @param {number[][]} original
 * @param {number[][]} rewritten
 */
function assertSamePath(original, rewritten) {
  let next = 0;
  rewritten.forEach((point, i) => {
    const [from, to] = [rewritten[i - 1] ?? point, original[next]];
    if (distance(point, to) < 1e-6) return void ++next;
    const onLine = distance(from, point) + distance(point, to) - distance(from, to) < 1e-4;
    const onArc = Math.abs(distance(point, [CORNER.x, CORNER.y, to[2]]) - CORNER.radius) < 2e-3;
    const afterRapid = distance(point.slice(0, 2), to.slice(0, 2)) < 1e-6;
    assert.ok(onLine || onArc || afterRapid, `${point} is off the path`);
  });
  assert.equal(next, original.length);
}

/**
 * @param {string | Buffer} original
 * @param {Buffer} saved
 * @param {string} flags The answers, as the command line takes them.
 */
function assertMended(original, saved, flags) {
  const [before, now] = [analysed(original, flags), analysed(saved, flags)];
  assert.equal(before.verdict, "overloaded");
  assert.equal(now.verdict, "within_limits");
  assert.ok(now.max_load > 0.9, `slowed more than the answers call for: ${now.max_load}`);
  assertSamePath(before.points, now.points);
  assert.ok(Math.abs(now.removed_mm3 / before.removed_mm3 - 1) < 0.01);
}

/** @param {Buffer} stl A binary one. */
function volumeOf(stl) {
  let sum = 0;
  for (let at = 96; at < stl.length; at += 50) {
    const [a, b, c] = [0, 12, 24].map((corner) => [0, 4, 8].map((axis) => stl.readFloatLE(at + corner + axis)));
    sum += a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
  }
  return sum / 6;
}

test("the page is under 10 MB", () => assert.ok(statSync(APP_PATH).size < 10e6));

test("sizes are read as people write them", () => {
  const lengths = { "6,35": 6.35, "1/4": 6.35, '1 1/2"': 38.1, "0.25 in": 6.35, "2cm": 20, "-3": -3,
    "": undefined, "6 feet": NaN };
  for (const [text, mm] of Object.entries(lengths)) assert.equal(readLength(text, false), mm, text);
  assert.deepEqual([readLength("0.5", true), readLength("6 mm", true), readLength("1,500", false)], [12.7, 6, 1.5]);
  assert.deepEqual([readNumber("18,000", "rpm"), readNumber("18 000", "rpm"), readNumber("1,400", "×")], [18000, 18000, 1.4]);
});

test("a Fusion program needs its board, and the saved job file says what the form did", () => withApp(browser, async (page) => {
  await drop(page, { "coaster.nc": FUSION });
  assert.deepEqual(await questions(page), ["Wood or panel", "Router", "Thickness of the board", "Where Z zero is"]);
  await answer(page, { ...OAK_ON_X_CARVE, ...BOARD, Grain: "Along Y" });
  const saved = await save(page, PROGRAM);
  assert.equal(saved.name, "coaster-new-feeds.nc");
  const flags = `${FLAGS} --grain y --thickness 18 --z-zero top`;
  assertMended(FUSION, saved.bytes, flags);
  await assertNoFlag(page);
  assert.match(await page.locator("#result").innerText(), /every limit.*Save coaster-new-feeds/s);
  assert.ok(await page.frameLocator("iframe").getByRole("heading", { name: "Overloads" }).isVisible());
  writeInput("job.toml", (await save(page, /job file/)).bytes);
  assert.deepEqual(analysed(FUSION, "--job job.toml"), analysed(FUSION, flags));
}));

test("a Vectric program needs its Z zero, and keeps its encoding", () => withApp(browser, async (page) => {
  await drop(page, { "Türschild.tap": VECTRIC });
  assert.deepEqual(await questions(page), ["Wood or panel", "Router", "Where Z zero is"]);
  await answer(page, { ...OAK_ON_X_CARVE, "On the bed": true });
  const saved = await save(page, PROGRAM);
  assertMended(VECTRIC, saved.bytes, `${FLAGS} --thickness 18 --z-zero bed`);
  assert.ok(saved.bytes.includes(Buffer.from("( T\xfcrschild )\r\n", "latin1")));
  assert.doesNotMatch(saved.bytes.toString("latin1"), /[^\r]\n/);
}));

test("another spindle is used and remembered, and goes when another machine is chosen", () => withApp(browser, async (page) => {
  await drop(page, { "part.nc": FUSION });
  await answer(page, { "Wood or panel": "Melamine", "Router": "Onefinity Elite", ...BOARD });
  assert.match(await page.locator("#spindle-note").innerText(), /^Makita/);
  await answer(page, { Spindle: "VFD spindle, 2.2 kW (3 hp)" });
  assert.match((await save(page, /job file/)).bytes.toString(), /^spindle = "vfd-2200"/m);
  assert.match(await page.locator("#spindle-note").innerText(), /2200 W/);
  await page.reload();
  await drop(page, { "part.nc": FUSION });
  assert.equal(await page.locator("#spindle").inputValue(), "vfd-2200");
  await answer(page, { Router: "X-Carve" });
  assert.match(await page.locator("#spindle-note").innerText(), /^DeWalt/);
}));

test("a bare program needs its bit and speed; the machine and the bit are remembered", () => withApp(browser, async (page) => {
  const utf16 = Buffer.from(`\ufeff${EASEL}`, "utf16le");
  await drop(page, { "tray.nc": utf16 });
  assert.deepEqual(await questions(page),
    ["Wood or panel", "Router", "Spindle speed", "Bit: shape", "Bit: diameter", "Thickness of the board", "Where Z zero is"]);
  await answer(page, { ...OAK_ON_X_CARVE, "Speed that you set": "18,000", "Shape": "Flat end mill", "Diameter": "0.25",
    "Edges": "Down-cut spiral", "Thickness": "3/4", "On top": true });
  const saved = await save(page, PROGRAM);
  assertMended(utf16, saved.bytes, `${FLAGS} --rpm 18000 --tool flat:6.35,downcut --thickness 19.05 --z-zero top`);
  assert.deepEqual([...saved.bytes.subarray(0, 2)], [0xff, 0xfe]);
  await answer(page, { "Spindle speed": "Choose the best for each bit" });
  assert.match((await save(page, PROGRAM)).bytes.toString("utf16le"), /; Set the router to dial \d/);
  assert.match(await page.locator("#result").innerText(), /set the dial to \d/);

  await page.reload();
  await drop(page, { "tray.nc": utf16 });
  assert.deepEqual(await questions(page), ["Wood or panel", "Spindle speed", "Thickness of the board", "Where Z zero is"]);
  await drop(page, { "other.nc": EASEL });
  assert.ok((await questions(page)).includes("Bit: diameter"), "another program's bit is offered, but not assumed");
  await page.getByRole("button", { name: "0.25 in flat end mill, down-cut" }).click();
  assert.ok(!(await questions(page)).includes("Bit: diameter"));
}));

test("a change runs it again, and the old result cannot be saved meanwhile", () => withApp(browser, async (page) => {
  await drop(page, { "coaster.nc": FUSION });
  await answer(page, { ...OAK_ON_X_CARVE, ...BOARD });
  const flags = "--thickness 18 --z-zero top --material oak";
  const slowed = analysed((await save(page, PROGRAM)).bytes, `${flags} --machine x-carve`);
  await answer(page, { Thickness: "thick" });
  assert.deepEqual(await questions(page), ["Thickness of the board"]);
  assert.ok(await page.locator("#save").isHidden());
  await answer(page, { "Thickness": "18", "Router": "AltMill", "As fast as the limits allow": true,
    "Spindle speed": "Choose the best for each bit" });
  await page.getByLabel("Keep the finish").uncheck();
  const fastest = analysed((await save(page, PROGRAM)).bytes, `${flags} --machine altmill`);
  assert.equal(fastest.verdict, "within_limits");
  assert.ok(fastest.machine_time_s < analysed(FUSION, `${flags} --machine altmill`).machine_time_s);
  assertSamePath(slowed.points.slice(-1), fastest.points.slice(-1));
  assert.match(await page.locator("#verdict").innerText(), /Time saved/);
  assert.match(await page.locator("#choices").innerText(), /Try it on scrap/);
  await assertNoFlag(page);
}));

test("the piece is drawn and saved, and its finish is slowed against the grain", async () => {
  const withWebgl = await launchBrowser({ webgl: true });
  await withApp(withWebgl, async (page) => {
    await drop(page, { "coaster.nc": FUSION });
    await answer(page, { "Wood or panel": "Oak", "Router": "AltMill", ...BOARD });
    await settled(page);
    const report = page.frameLocator("iframe");
    assert.equal(await report.locator("#map-card").getAttribute("data-view"), "piece");
    await report.locator("#surface").selectOption("finish");
    assert.match(await report.locator("#map-hint").innerText(), /grain is unknown/);
    await assertNoFlag(page);

    await answer(page, { "Grain": "Along Y", "Chip against the grain": "0.05" });
    const saved = await save(page, PROGRAM);
    assert.match(await page.locator("#result").innerText(), /Finish cut against the grain/i);
    // Only the arc crosses the grain at a slant: 0.05 mm on each of 2 flutes at 18,000 rpm.
    assert.match(saved.bytes.toString(), /G3 .*F1800\b/);
    assert.match(saved.bytes.toString(), /^X90\. F4800/m);

    const piece = await save(page, /STL/);
    assert.equal(piece.name, "coaster.stl");
    writeInput("part.nc", FUSION);
    runGrainforce("analyze part.nc --material oak --machine altmill --thickness 18 --z-zero top --stl part.stl".split(" "));
    assert.ok(Math.abs(volumeOf(piece.bytes) / volumeOf(Buffer.from(readOutput("part.stl"), "latin1")) - 1) < 1e-4);
  }).finally(() => withWebgl.close());
});

test("a program without a unit asks for it", () => withApp(browser, async (page) => {
  await drop(page, { "tray.nc": EASEL.replace("G20", "M3 S18000") });
  assert.equal((await questions(page))[0], "Unit of the program");
  await answer(page, { Inches: true });
  await settled(page);
  await answer(page, { ...OAK_ON_X_CARVE, "Shape": "Flat end mill", "Diameter": "1/4", "Thickness": "0.75", "On top": true });
  assertMended(EASEL.replace("G20", "M3 S18000"), (await save(page, PROGRAM)).bytes,
    `${FLAGS} --program-units inch --tool flat:6.35 --thickness 19.05 --z-zero top`);
}));

test("job files, libraries, materials and GRBL's settings can be dropped", () => withApp(browser, async (page) => {
  const files = {
    "shop.toml": 'tools = "shop/tool.tbl,mm"\n[stock]\nthickness = 19\nz_zero = "top"\n' +
      '[machine]\nname = "x-carve"\nrpm = 18000\n',
    "tool.tbl": "T1 P1 D6.35 ;end mill\n",
    "my-ash.toml": 'format = 1\n[material]\nname = "my ash"\ndensity = 800\n',
    "grbl.txt": "$11=0.010\n$110=6000.000\n$111=6000.000\n$112=400.000\n$120=300.000\n$121=300.000\n$122=40.000\nok\n",
  };
  const program = `T1 M6\n${EASEL}`;
  await drop(page, { "tray.nc": program, "shop.toml": files["shop.toml"] });
  await settled(page);
  assert.match(await page.locator("#refusal").innerText(), /tool\.tbl.*Drop it here/s);
  await drop(page, files);
  const saved = await save(page, PROGRAM);
  for (const [name, text] of Object.entries(files)) writeInput(name, text.replace("shop/", ""));
  assertMended(program, saved.bytes, "--job shop.toml --material my-ash.toml --machine x-carve --machine grbl.txt");
  const result = await page.frameLocator("iframe").locator("#notes").innerText();
  assert.match(result, /XY up to 236\.2 in\/min, Z up to 15\.7 in\/min/);
  assert.doesNotMatch(result, /judging by its sizes/, "the job file gives the table's unit");
}));

test("a program that has already run takes its wood away", () => withApp(browser, async (page) => {
  await drop(page, { "coaster.nc": FUSION });
  await answer(page, { ...OAK_ON_X_CARVE, ...BOARD });
  await settled(page);
  await addEarlier(page, "rough.nc", ROUGH);
  assert.deepEqual(await questions(page), ["T1 of rough.nc: shape", "T1 of rough.nc: diameter"]);
  await answer(page, { Shape: "Flat end mill", Diameter: "6" });
  assert.equal((await save(page, PROGRAM)).bytes.toString(), FUSION);
  assert.match(await page.locator("#gain").innerText(), /No feed needs to change/);
}));

test("a refusal shows the line and the remedy, and names and text stay text", () => withApp(browser, async (page) => {
  const markup = "<img src=x onerror=alert[1]>";
  await drop(page, { [`${markup}.nc`]: FUSION.replace("G1 Y60.", `G1 Y60. C90. (${markup})`) });
  await settled(page);
  assert.equal(await page.locator("#refusal [aria-current]").textContent(), `16G1 Y60. C90. (${markup})`);
  assert.ok((await page.locator("#refusal").innerText()).includes(`Line 16 of ${markup}.nc`));

  const hostile = FUSION.replace("TRACE1", `Begin operation: </script>${markup}`);
  await drop(page, { [`${markup}.nc`]: hostile.replace("S18000", "S1000") });
  await answer(page, { ...OAK_ON_X_CARVE, ...BOARD });
  await page.getByRole("button", { name: "Go to “Spindle speed”" }).click();
  await assertNoFlag(page);
  await answer(page, { "Spindle speed": "I set it on the router", "Speed that you set": "18000" });
  await save(page, /report/);
  for (const frame of page.frames()) assert.equal(await frame.locator("img").count(), 0);
  assert.ok((await page.frameLocator("iframe").locator("#operations").innerText()).includes(`</script>${markup}`));
}));

test("a long program shows progress and can be cancelled", () => withApp(browser, async (page) => {
  await drop(page, { "relief.nc": longRelief(600) });
  await answer(page, { ...OAK_ON_X_CARVE, ...BOARD });
  await page.waitForFunction(() => Number(document.querySelector("progress")?.value) > 0);
  // Playwright does not follow Firefox's workers.
  const ended = IS_FIREFOX || new Promise((resolve) => page.workers()[0].once("close", resolve));
  await Promise.all([ended, page.getByRole("button", { name: "Cancel" }).click()]);
  assert.ok(await page.getByRole("button", { name: "Start again" }).isVisible());
  assert.equal(await page.locator("#save").count(), 0);
}));

test("every example runs, by keyboard and at a tablet's width, and is then forgotten", () => withApp(browser, async (page) => {
  const tabTo = async (/** @type {string} */ text) => {
    const focused = () => page.evaluate(() => document.activeElement?.closest("button")?.textContent ?? "");
    for (let presses = 0; !(await focused()).startsWith(text);) {
      assert.ok(++presses < 60, `Tab never reaches ${text}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("Oak tray");
  await page.keyboard.press("Enter");
  await settled(page);
  await tabTo("Save tray-new-feeds.nc");
  const { bytes } = await savedBy(page, () => page.keyboard.press("Enter"));
  writeInput("tray.toml", readFileSync(new URL("../../examples/oak-pocket/job.toml", import.meta.url)));
  assert.equal(analysed(bytes, "--job tray.toml").verdict, "within_limits");
  for (const title of (await page.locator("#example-list option").allTextContents()).slice(2)) {
    await answer(page, { Example: title });
    await save(page, PROGRAM);
    await assertNoFlag(page);
    for (const frame of page.frames()) assert.ok(await frame.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  }
  await drop(page, { "tray.nc": EASEL });
  assert.equal((await questions(page)).length, 7);
}, { viewport: { width: 768, height: 1024 }, hasTouch: true }));

test("a photo of the grain is read, and a damaged one refused", () => withApp(browser, async (page) => {
  const job = (/** @type {string} */ photo) => "[stock]\nmin = [0, 0, -18]\nmax = [120, 80, 0]\n[material]\nname = 'oak'\n" +
    `[machine]\nname = 'altmill'\n[grain]\nkind = 'photo'\nfile = '${photo}'\n`;
  for (const photo of ["picture.jpg", "picture.png"]) {
    const bytes = readFileSync(new URL(`../fuzz/seeds/${photo}`, import.meta.url));
    await drop(page, { "coaster.nc": FUSION, "job.toml": job(photo), [photo]: bytes });
    await save(page, PROGRAM);
    await drop(page, { [photo]: bytes.subarray(0, bytes.length - 40) });
    await settled(page);
    assert.match(await page.locator("#refusal").innerText(), /damaged/);
  }
}));
