// A blank on a rotary axis and a board that is turned over, in the browser app's form.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launchBrowser } from "../report/harness.mjs";
import { addEarlier, answer, assertNoFlag, drop, figures, OAK_ON_X_CARVE, questions, save, withApp } from "./driver.mjs";

const browser = await launchBrowser();
after(() => browser.close());

const program = (moves) => `(T1 D=6. CR=0. - flat end mill)\nG21 G90\nT1 M6\nM3 S18000\n${moves}\nM30\n`;
const jobFile = async (page) => (await save(page, /job file/)).bytes.toString();

async function assertRemoved(page, mm3) {
  const { removed } = (await figures(page)).before;
  assert.ok(Math.abs(removed / mm3 - 1) < 0.02, `${removed} mm³, not ${mm3}`);
}

test("a rotary program is asked for its blank", () => withApp(browser, async (page) => {
  await drop(page, { "ring.nc": program("G0 X0 Y0 Z40 A0\nG1 Z22 F300\nA360 F2000\nG0 Z40") });
  await answer(page, { ...OAK_ON_X_CARVE, "While the blank turns, F": "Counts a degree as a millimetre (grblHAL)" });
  assert.deepEqual(await questions(page), ["Blank's diameter", "Where Z zero is on the blank"]);
  await answer(page, { "Blank's diameter": "50", "On the axis": true });
  await assertRemoved(page, 6 * Math.PI * (25 ** 2 - 22 ** 2));
  await assertNoFlag(page);
  await answer(page, { "Stock": "A square blank, a face up at 0°", "Blank's side": "44" });
  await assertRemoved(page, 6 * (4 - Math.PI) * 22 ** 2);
  assert.match(await jobFile(page), /rotary_feed = "degrees"[^]*square = 44/);
}));

test("the board can be turned over after an earlier program", () => withApp(browser, async (page) => {
  const slot = (y, z) => program(`G0 X-5 Y${y} Z5\nG1 Z${z} F300\nX65\nG0 Z5`);
  await drop(page, { "back.nc": slot(30, -6) });
  await answer(page, {
    ...OAK_ON_X_CARVE, "Stock": "A block, by its corners",
    "X from": "0", "Y from": "0", "Bottom at Z": "-10", "X to": "60", "Y to": "40", "Top at Z": "0",
  });
  await addEarlier(page, "front.nc", slot(10, -7));
  await assertRemoved(page, 60 * 6 * 6);
  await answer(page, { "Before this program": "It was turned over, front to back (about X)" });
  await assertRemoved(page, 60 * 6 * 3);
  assert.match(await jobFile(page), /^flip = "x"$/m);
}));
