// Usage: node piece.test.mjs [GRAINFORCE]
import assert from "node:assert/strict";
import { after, test } from "node:test";

import { Replay } from "../../report/web/piece/replay.js";
import { Approach } from "../../report/web/track.js";
import { launchBrowser, painted, withReport, writeInput } from "./harness.mjs";

/** @typedef {import("playwright-core").Page} Page */

// The ring is light, and partly against the grain. The bore in its middle goes through, and is too heavy.
const LINES = [
  "G21 G90", "M3 S18000", "G0 X40 Y0 Z5", "G1 Z-2 F600",
  "G2 X40 Y0 I-40 J0 F900", // Line 5.
  "G0 Z5", "G0 X6", "G1 Z-4 F600",
  "G2 X6 Y0 I-6 J0 F6000", // Line 9.
  "G0 Z5",
];
writeInput("ring.nc", LINES.join("\n"));
writeInput("ring.toml", "[stock]\nmin = [-50, -50, -4]\nmax = [50, 50, 0]\n");
const ANALYZE = "analyze ring.nc --job ring.toml --material oak --tool flat:14 --max-force 70".split(" ");
const SMALL = { viewport: { width: 420, height: 700 } };

const browser = await launchBrowser({ webgl: true });
after(() => browser.close());

/**
 * What the view shows at points of the board's top, once it is drawn.
 * @param {Page} page
 * @param {number[][]} points
 */
async function seenAt(page, points) {
  await painted(page);
  return page.locator("#map").evaluate((canvas, places) => {
    const { width, height } = canvas;
    // Chromium complains of a canvas that is read more than once.
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, width, height);
    const kinds = Array.from({ length: width * height }, (_, pixel) => {
      const [red, green, blue, opacity] = data.subarray(4 * pixel, 4 * pixel + 4);
      if (opacity < 128) return "nothing";
      if (blue > red + 20) return green > red ? "blue" : "violet";
      if (red > 3 * green && blue > green) return "red";
      return red > green && green > blue ? "wood" : "other";
    });
    return { kinds: [...new Set(kinds)], at: places.map(([x, y]) => kinds[Math.round(y) * width + Math.round(x)]) };
  }, points);
}

test("the piece is wood with a hole, follows the slider, and shows loads and finish", () =>
  withReport(browser, [...ANALYZE, "--grain", "x"], async (page, json) => {
    const marked = json.summary.against_grain_mm.toFixed(0);
    assert.match(await page.textContent("#figures"), new RegExp(`against the grain${marked}\\smm`));
    // The view is fitted to the board, above the room for the ruler.
    const { width, height } = await page.locator("#map").boundingBox();
    const middle = [width / 2 - 15, (height - 26) / 2];
    const ring = [width * 0.21, middle[1] - 22];
    const finished = await seenAt(page, [middle, ring]);
    assert.deepEqual(finished.at, ["nothing", "wood"]);
    assert.ok(!finished.kinds.includes("red") && !finished.kinds.includes("violet"));

    await page.selectOption("#surface", "finish");
    const { kinds } = await seenAt(page, []);
    assert.ok(kinds.includes("red") && kinds.includes("violet"), "a slot has an up-milled and a down-milled wall");
    assert.match(await page.textContent("#map-hint"), /not a prediction of tear-out/);

    await page.selectOption("#surface", "load");
    assert.deepEqual((await seenAt(page, [ring])).at, ["blue"]);
    await page.click("#map", { position: { x: ring[0], y: ring[1] } });
    assert.match(await page.textContent("#place-title"), /^Line 5/);

    await page.selectOption("#surface", "wood");
    await page.fill("#progress", "200");
    assert.deepEqual((await seenAt(page, [middle])).at, ["wood"]);
    await page.locator(".overload").first().click();
    assert.match(await page.textContent("#place-title"), /^Line 9/);
    assert.ok(Number(await page.inputValue("#progress")) > 900);

    const chart = page.locator(".plot").first();
    await chart.click({ position: { x: (await chart.boundingBox()).width * 0.5, y: 40 } });
    assert.match(await page.textContent("#place-title"), /^Line 5/);
    assert.deepEqual((await seenAt(page, [middle])).at, ["wood"], "the bore is not yet cut");
  }, SMALL));

const ON_BOARD = "--material oak --tool flat:14 --stock -50,-50,-4,50,50,0".split(" ");

test("the walls of a through cut are marked, although its last pass is below the board", () => {
  writeInput("through.nc", [...LINES.slice(0, 3), "G1 Z-4.2 F600", LINES[4], "G1 Z-5", LINES[4], "G0 Z5"].join("\n"));
  return withReport(browser, ["analyze", "through.nc", ...ON_BOARD, "--grain", "x"], async (page) => {
    await page.selectOption("#surface", "finish");
    const { kinds } = await seenAt(page, []);
    assert.ok(kinds.includes("red") && kinds.includes("violet"));
  }, SMALL);
});

test("a rapid through the wood is selected first, and is red on the piece and from the top", () => {
  writeInput("crash.nc", [...LINES.slice(0, 6), "G0 X-70 Y0", "G0 Z-2", "G0 X20", "G0 Z5"].join("\n"));
  return withReport(browser, ["analyze", "crash.nc", ...ON_BOARD], async (page) => {
    assert.match(await page.textContent("#place-title"), /^Line 9/);
    assert.match(await page.locator(".overload").first().textContent(), /Rapid through the wood, line\s9/);
    const { width, height } = await page.locator("#map").boundingBox();
    const onRapid = [[width / 2 + 30, (height - 26) / 2]];
    await page.selectOption("#surface", "load");
    assert.deepEqual((await seenAt(page, onRapid)).at, ["red"]);
    await page.click("#view-switch :text('Top')");
    assert.deepEqual((await seenAt(page, onRapid)).at, ["red"]);
  }, SMALL);
});

test("a rapid from an unknown place into the wood is marked where it ends", () => {
  writeInput("arrival.nc", ["G21 G90", "M3 S18000", "G0 X0 Y0 Z-2", "G1 X30 F600", "G0 Z5"].join("\n"));
  return withReport(browser, ["analyze", "arrival.nc", ...ON_BOARD], async (page) => {
    assert.match(await page.textContent("#place-title"), /^Line 3/);
    assert.match(await page.locator(".overload").first().textContent(), /Rapid through the wood, line\s3/);
    assert.match(await page.textContent("#map-hint"), /red “!”/);
  }, SMALL);
});

test("an overload in a second work offset is shown on its own piece", () => {
  writeInput("two.nc", ["G54", ...LINES.slice(0, 6), "G55", "G0 X6 Y0 Z5", ...LINES.slice(7)].join("\n"));
  return withReport(browser, ["analyze", "two.nc", ...ON_BOARD, "--max-force", "70"], async (page) => {
    const { width, height } = await page.locator("#map").boundingBox();
    const middle = [[width / 2 - 15, (height - 26) / 2]];
    assert.match(await page.textContent("#map-hint"), /This is setup 2/);
    const ring = [[width * 0.21, middle[0][1] - 22]];
    await page.selectOption("#surface", "load");
    assert.notDeepEqual((await seenAt(page, ring)).at, ["blue"], "the ring is the first piece's");
    // The bit stands in the bore, and hides a part of it.
    const across = [-20, -10, 0, 10, 20, 30, 40]
      .flatMap((right) => [0, 15].map((down) => [middle[0][0] + right, middle[0][1] + down]));
    assert.ok((await seenAt(page, across)).at.includes("nothing"), "it has the bore");
    await page.click("#piece-switch :text('Setup 1')");
    assert.deepEqual((await seenAt(page, ring)).at, ["blue"]);
  }, SMALL);
});

test("with unknown grain the finish asks for it", () =>
  withReport(browser, ANALYZE, async (page) => {
    await page.selectOption("#surface", "finish");
    assert.match(await page.textContent("#map-hint"), /Give its direction/);
    assert.equal(await page.textContent("#legend"), "");
  }, SMALL));

test("a hairline engraving opens on its toolpath, not on a board that looks blank", () => {
  writeInput("line.nc", "G21 G90\nM3 S18000\nG0 X0 Y0 Z2\nG1 Z-0.1 F600\nG1 X400\nG0 Z2\n");
  return withReport(browser, "analyze line.nc --tool vee:6:60 --thickness 10 --z-zero top".split(" "), async (page) => {
    assert.deepEqual(await page.locator("#view-switch button").allTextContents(), ["Piece", "Top", "Tilted"]);
    assert.equal(await page.textContent("#view-switch [aria-pressed=true]"), "Top");
  }, SMALL);
});

test("a replay goes back and forth, and keeps the heaviest cut over each place", () => {
  const blank = {
    min: [0, 0], max: [10, 10], columns: 11, rows: 11, tops: new Float32Array(121), bottoms: new Float32Array(121).fill(-5),
  };
  // A V of 90°, along Y5 at a depth of 2 mm, and back at 3 mm.
  const track = {
    x: [0, 10, 10, 0], y: [5, 5, 5, 5], z: [-2, -2, -3, -3], load: [2, 2, 1, 1], frame: [0, 0, 0, 0], tool: [1, 1, 1, 1],
    approach: [Approach.jump, Approach.cut, Approach.cut, Approach.cut],
  };
  const replay = new Replay({ blank, frame: 0, max: [10, 10, 0] }, { tools: [{ number: 1, outline: [[0, 0], [4, 4]] }] }, track);
  const section = ({ heights }, x) => [5, 6, 7, 8].map((y) => heights[replay.nodeAt(x, y)]);
  assert.deepEqual(section(replay.final, 2), [-3, -2, -1, 0]);
  assert.deepEqual(section(replay.stageAt({ point: 3, share: 0.3 }), 2), [-2, -1, 0, 0]);
  assert.deepEqual(section(replay.stageAt({ point: 1, share: 0.3 }), 8), [0, 0, 0, 0]);
  assert.deepEqual([6, 7].map((y) => replay.final.loads[replay.nodeAt(2, y)]), [2, 1]);
});
