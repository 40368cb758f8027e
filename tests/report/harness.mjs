// Runs grainforce and opens what it wrote in headless Chromium, or with BROWSER_UNDER_TEST=firefox in Firefox.
import assert from "node:assert/strict";
import { execSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const GRAINFORCE = resolve(process.argv[2] ?? join(ROOT, "build", "grainforce"));
const FOLDER = mkdtempSync(join(tmpdir(), "grainforce-page-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true, force: true }));

export const IS_FIREFOX = process.env.BROWSER_UNDER_TEST === "firefox";

/**
 * The path in the environment's `setting`, or else one of `names` on the PATH.
 * @param {string} setting
 * @param {string[]} names
 */
function findBrowser(setting, names) {
  const found = process.env[setting] ?? names
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
  assert.ok(found, `Install ${names[0]}, or set ${setting} to a browser's path.`);
  return found;
}

/**
 * Without a graphics card WebGL is slow, so only the tests of the piece have it.
 * @returns {Promise<import("playwright-core").Browser>}
 */
export async function launchBrowser({ webgl = false, dark = false } = {}) {
  if (!existsSync(join(ROOT, "node_modules", "playwright-core"))) {
    execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: ROOT, stdio: "inherit" });
  }
  const { chromium, _bidiFirefox: firefox } = (await import("playwright-core")).default;
  if (IS_FIREFOX) {
    // Through WebDriver BiDi, which needs no patched build.
    const firefoxUserPrefs = { "webgl.disabled": !webgl, "layout.css.prefers-color-scheme.content-override": dark ? 0 : 1 };
    assert.ok(!webgl || process.env.DISPLAY, "Firefox has WebGL only on a display: run this under xvfb-run.");
    const executablePath = findBrowser("FIREFOX", ["firefox-esr", "firefox"]);
    return firefox.launch({ executablePath, firefoxUserPrefs, headless: !webgl });
  }
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({
    executablePath: findBrowser("CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]),
    args: [...args, webgl ? "--enable-unsafe-swiftshader" : "--disable-3d-apis"],
  });
}

/**
 * @param {string} name
 * @param {string | Buffer} content
 */
export function writeInput(name, content) {
  writeFileSync(join(FOLDER, name), content);
}

/** @param {string} name */
export function readOutput(name) {
  return readFileSync(join(FOLDER, name), "latin1");
}

/**
 * Runs a command, which must not be refused, beside the inputs. Returns what it printed.
 * @param {string[]} words
 * @param {Record<string, string>} [environment]
 */
export function runGrainforce(words, environment = {}) {
  const run = spawnSync(GRAINFORCE, words,
    { cwd: FOLDER, encoding: "utf8", env: { ...process.env, XDG_CONFIG_HOME: FOLDER, ...environment } });
  assert.ok(run.status === 0 || run.status === 1, run.stderr ?? String(run.error));
  return run.stdout;
}

/**
 * Runs a command and opens its page, which must load without an error and ask for nothing but itself.
 * @param {import("playwright-core").Browser} browser
 * @param {string[]} words
 * @param {(page: import("playwright-core").Page, json: any) => Promise<void>} check Gets the JSON report too.
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function withReport(browser, words, check, options = { viewport: { width: 1200, height: 900 } }) {
  runGrainforce([...words, "--html", "page.html", "--json", "report.json"]);
  const address = pathToFileURL(join(FOLDER, "page.html")).href;
  const page = await browser.newPage(options);
  page.setDefaultTimeout(120_000); // WebGL in software, on a busy machine.
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => /GL Driver Message.*Performance/.test(message.text()) ||
    faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`error: ${error.stack}`));
  page.on("request", (request) => request.url() === address || faults.push(`request: ${request.url()}`));
  try {
    await page.goto(address);
    await page.waitForSelector("body:not([aria-busy]), #failure:not([hidden])");
    assert.deepEqual(faults, []);
    await check(page, JSON.parse(readFileSync(join(FOLDER, "report.json"), "utf8")));
    await painted(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/** @param {import("playwright-core").Page} page */
export function painted(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}
