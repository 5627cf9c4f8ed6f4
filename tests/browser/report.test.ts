// The report in Chromium. CIFMODAL names the program, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "puppeteer-core";

const EXAMPLES = resolve("../../cif-examples");
const scratch = mkdtempSync(join(tmpdir(), "report-"));
const browser = await launch({
  executablePath: process.env.CHROMIUM,
  pipe: true,
  args: ["--disable-gpu", "--disable-quic", "--disable-component-update", ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
});
const page = await browser.newPage();
const complaints: string[] = [];
page.on("pageerror", (error) => complaints.push(String(error)));
page.on("request", (request) => request.isNavigationRequest() || complaints.push(request.url()));

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
  assert.deepEqual(complaints, []);
});

function written(name: string, text: string): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

async function open(model: string, width = 1100, ...options: string[]): Promise<void> {
  const [supervisor, report] = [join(scratch, "out.cif"), join(scratch, "report.html")];
  const run = spawnSync(process.env.CIFMODAL ?? "cifmodal", ["synthesize", model, "-o", supervisor, "--report", report, ...options]);
  assert(run.status === 0 || run.status === 1, String(run.stderr));
  await page.setViewport({ width, height: 800 });
  await page.goto(pathToFileURL(report).href);
}

const unfold = (): Promise<void> => page.$$eval("details", (all) => all.forEach((details) => (details.open = true)));
const shown = (selector: string): Promise<string[]> =>
  page.evaluate(
    (selector) => [...document.querySelectorAll(selector)].filter((it) => it.checkVisibility()).map((it) => it.textContent ?? ""),
    selector,
  );

/** What is wrong with the drawings: texts that meet each other or a line, leave their box, or leave the picture. */
function collisions(): string[] {
  const found: string[] = [];
  for (const svg of document.querySelectorAll<SVGSVGElement>("svg.drawing")) {
    const texts = [...svg.querySelectorAll("text")].map((text) => ({ text, box: text.getBBox() }));
    const boxes = [...svg.querySelectorAll<SVGRectElement>(".box")].map((rect) => ({ rect, box: rect.getBBox() }));
    const points = [...svg.querySelectorAll<SVGPathElement>(".arrow .line")].flatMap((line) =>
      Array.from({ length: line.getTotalLength() / 6 }, (_, step) => line.getPointAtLength(6 * step)),
    );
    for (const [index, { text, box }] of texts.entries()) {
      const others = [...texts.slice(0, index), ...boxes.filter(({ rect }) => rect.parentNode !== text.parentNode)];
      const own = boxes.find(({ rect }) => rect.parentNode === text.parentNode)?.box ?? svg.viewBox.baseVal;
      const [right, bottom] = [box.x + box.width, box.y + box.height];
      if (others.some(({ box: it }) => it.x < right && box.x < it.x + it.width && it.y + 1 < bottom && box.y + 1 < it.y + it.height)) {
        found.push(`${text.textContent} overlaps`);
      } else if (box.x < own.x || box.y < own.y || right > own.x + own.width || bottom > own.y + own.height) {
        found.push(`${text.textContent} sticks out`);
      } else if (points.some(({ x, y }) => box.x < x && x < right && box.y + 1 < y && y < bottom - 1)) {
        found.push(`${text.textContent} is crossed out`);
      }
    }
  }
  return found;
}

const loops = Array.from({ length: 14 }, (_, index) => `a_rather_long_event_${index}`).join(", ");
const MODELS = [
  ...readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" })
    .filter((it) => it.endsWith(".cif") && !it.endsWith("_mapping.cif"))
    .map((it) => join(EXAMPLES, it)),
  written("loops.cif", `plant P: controllable ${loops}; location: initial; marked; edge ${loops}; end`),
  written(
    "counter.cif",
    `plant Counter: controllable up, reset; disc int[0..9] n;
       location: initial; marked; edge up when n < 9 do n := n + 1; edge reset do n := 0; end`,
  ),
];

test("no label overlaps, and at 375 px all text can be read and the page does not scroll sideways", async () => {
  let drawn = 0;
  for (const model of MODELS) {
    await open(model, 375);
    await unfold();
    assert.deepEqual(await page.evaluate(collisions), [], model);
    const tooWide = await page.$$eval("html", (all) => all.filter((it) => it.scrollWidth > it.clientWidth).length);
    assert.equal(tooWide, 0, model);
    const scales = await page.$$eval("svg.drawing", (all) => all.map((it) => it.getBoundingClientRect().width / it.viewBox.baseVal.width));
    assert(scales.every((scale) => scale > 0.8), model);
    drawn += Math.min(1, (await shown("svg.drawing")).length);
  }
  assert(drawn >= MODELS.length - 2, `${drawn} of ${MODELS.length} have a drawing`);
});

test("all text is on the paper, also what is folded or filtered out on the screen", async () => {
  const long = Array.from({ length: 30 }, (_, index) => `P.level_of_the_water != ${index + 100}`).join(" and ");
  const wordy = written(
    "wordy.cif",
    `plant P: controllable ${loops}; disc int[0..1] level_of_the_water; location: initial; marked; edge ${loops}; end
     requirement P.a_rather_long_event_0 needs ${long};`,
  );
  for (const model of [join(EXAMPLES, "door.cif"), join(EXAMPLES, "sluice.cif"), wordy]) {
    await open(model);
    await page.type("#events input", "no such event");
    // Otherwise a table repeats its head on each page.
    await page.addStyleTag({ content: "thead { display: table-row-group }" });
    const pdf = join(scratch, "report.pdf");
    await page.pdf({ path: pdf, preferCSSPageSize: true });
    // A line may break anywhere, and a page within a row. So this counts each letter, and text outside a page is lost.
    const pages = execFileSync("pdftotext", ["-raw", pdf, "-"], { encoding: "utf8" }).normalize("NFKC").split("\f").slice(0, -1);
    const title = await page.title();
    const printed = pages
      .map((text, index) => {
        const number = `Page ${index + 1} of ${pages.length}`;
        assert(text.includes(number) && text.includes(title), `${number} of ${model}`);
        return text.replace(number, "").replace(title, "");
      })
      .join("");
    assert.match(pages.at(-1) ?? "", /Signature\s+I have reviewed[^]*Reviewed by/);
    const expected = await page.evaluate(() => {
      document.querySelectorAll(".controls, .digits").forEach((it) => it.remove());
      return document.body.textContent ?? "";
    });
    for (const letter of "abcdefghijklmnopqrstuvwxyz_=") {
      assert.equal(printed.split(letter).length, expected.split(letter).length, `${letter} in ${model}`);
    }
  }
});

test("lines and text stand out in dark mode", async () => {
  await open(join(EXAMPLES, "door.cif"));
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
  const colours = await page.evaluate(() => [
    getComputedStyle(document.body).backgroundColor,
    ...[...document.querySelectorAll(".line, .box")].map((it) => getComputedStyle(it).stroke),
    ...[...document.querySelectorAll(".head, text")].map((it) => getComputedStyle(it).fill),
    ...[...document.querySelectorAll("p, dt, a, .badge")].map((it) => getComputedStyle(it).color),
  ]);
  await page.emulateMediaFeatures([]);
  const [paper = 255, ...inks] = colours.map((colour) => Number(colour.match(/\d+/g)?.[1]));
  assert(paper < 40 && inks.length > 50 && inks.every((ink) => ink > 150), colours.join(" "));
});

test("the keyboard searches, unfolds and zooms", async () => {
  await open(join(EXAMPLES, "door.cif"));
  const tabTo = async (selector: string): Promise<void> => {
    for (let presses = 0; !(await page.evaluate((it) => document.activeElement?.matches(it), selector)); presses++) {
      assert(presses < 100, selector);
      await page.keyboard.press("Tab");
    }
  };
  const width = (): Promise<number> => page.$eval("svg.drawing", (svg) => svg.getBoundingClientRect().width);
  const before = await width();
  await tabTo("[data-zoom]");
  await page.keyboard.press("Enter");
  assert.equal(Math.round((10 * (await width())) / before), 15);
  await tabTo("#events input");
  await page.keyboard.type("LATCH never");
  assert.deepEqual(await shown("#events h3"), ["Door.latch never enabled", "Door.release never enabled"]);
  await tabTo("#events summary");
  await page.keyboard.press("Enter");
  assert.equal((await shown("#events table.run")).length > 0, true);
});

test("of 12,000 rows only a few are laid out, and all can be found", async () => {
  const events = Array.from({ length: 12_000 }, (_, index) => `c_${index}_`).join(", ");
  await open(written("many.cif", `plant P: controllable ${events}; location: initial; marked; ${events.replace(/(\w+),? ?/g, "edge $1; ")} end`), 1100, "--report-time=0");
  assert.equal((await shown("#events h3")).length, 100);
  await page.click("#events .more");
  assert.equal((await shown("#events h3")).length, 200);
  await page.type("#events input", "c_11999_");
  assert.deepEqual([await shown("#events h3"), await shown("#events output")], [["P.c_11999_"], ["1 of 12000"]]);
});

test("a user's text stays text", async () => {
  const name = "</script><img src=x onerror=alert(1)>&amp; cafe\u0301\u00a0`1`";
  const model = `plant P: controllable c; @mode("${name}") location a: initial; marked; edge c goto b; @mode("${name}") location b; end`;
  await open(written("<b>.cif", model));
  assert.deepEqual(await shown("img, b"), []);
  assert.deepEqual([await shown("h1"), await shown("#objectives h3")], [["Synthesis of <b>.cif"], [`mode "${name}"`]]);
});
