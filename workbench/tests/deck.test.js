import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { scenario } from "./harness.js";

const count = (number) => number.toLocaleString("en-US");

/** The names of the beams whose attachments differ between two truth files. */
function differing(before, after) {
  const only = (these, those) => {
    const known = new Set(those.map(String));
    return these.filter((line) => !known.has(String(line)));
  };
  return new Set([...only(before, after), ...only(after, before)].map(([beam]) => beam));
}

scenario("a feature is picked in the model, traced to its file, and excluded", async (bench) => {
  bench.example("deck-attachments");
  const truth = bench.frame("--bays 3 2 --storeys 1 --origin 2600000 1200000 400");
  const page = await bench.serve();
  await bench.look("attachments", "Table");
  await bench.says(`${truth.length} features`);
  await page.locator("tr.row").first().click();
  const name = await page.locator(".side h2").textContent();
  await page.getByRole("button", { name: "Top", exact: true }).click();
  await page.getByRole("button", { name: "Zoom to" }).click();
  await page.keyboard.press("Escape");
  await page.locator(".side h2").getByText("attachments").waitFor();
  await bench.drawn();
  await page.locator("canvas").click();
  await page.locator(".side").getByText("structure · models/frame.ifc").first().waitFor();
  assert.equal(await page.locator(".side h2").textContent(), name);

  await page.getByRole("button", { name: "Exclude…" }).click();
  await page.getByLabel("Reason").fill("welded in the shop");
  await page.getByRole("button", { name: "Exclude", exact: true }).click();
  await bench.says(`${truth.length - 1} features`);
  assert.match(bench.read("decisions.toml"), /welded in the shop/);

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download" }).click(),
  ]);
  const rows = (await (await download.createReadStream()).toArray()).join("").trim().split("\n");
  assert.equal(rows.length, 1 + truth.length - 1);
});

scenario("a parameter is changed and undone, and a view is added and folded", async (bench) => {
  bench.example("deck-attachments");
  const before = bench.read("perspect.toml");
  const page = await bench.serve();
  await bench.look("attachments", "Table");
  await page.getByLabel("max_gap").fill("3 kg");
  await page.getByRole("button", { name: "Apply" }).click();
  assert.match(await page.getByRole("alert").textContent(), /length/);
  await page.getByLabel("max_gap").fill("4 mm");
  await page.getByRole("button", { name: "Apply" }).click();
  await bench.revision(2);
  assert.equal(bench.read("perspect.toml"), before.replace("6 in", "4 mm"));
  await page.getByRole("button", { name: "Undo" }).click();
  await bench.revision(3);
  assert.equal(bench.read("perspect.toml"), before);

  await bench.look("structure", "Graph");
  await page.getByRole("button", { name: "Add view…" }).click();
  await page.locator('[data-operator="select"]').click();
  await page.getByRole("dialog").getByLabel("query").fill("IfcColumn");
  await page.getByRole("button", { name: "Add view", exact: true }).click();
  await bench.revision(4);
  await page.getByRole("button", { name: "Show all" }).click();
  await page.locator('[data-view="slabs"] .port.out').dragTo(page.locator('[data-of="select"]'));
  await bench.revision(5);
  assert.match(bench.read("perspect.toml"), /\[views.select]\nop = "select"\nfrom = \["slabs"]/);

  await page.getByRole("button", { name: "Show all" }).click();
  await page.locator('[data-view="beams"] .body').click();
  await page.locator('[data-view="attachments"] .body').click({ modifiers: ["Shift"] });
  await page.getByRole("button", { name: "Fold into composite…" }).click();
  await page.getByLabel("Name of the composite").fill("decking");
  await page.getByRole("button", { name: "Fold", exact: true }).click();
  await bench.revision(6);
  await page.locator('[data-view="attachments"] .body').dblclick();
  await page.locator('[data-view="attachments/beams"]').waitFor();
});

scenario("a revision shows as a diff, on the page and in a report", async (bench) => {
  bench.example("deck-attachments");
  const before = bench.frame("--bays 3 2");
  const page = await bench.serve();
  await bench.look("beams", "Table");
  await page.locator("tr.row").first().click();
  const name = await page.locator(".side h2").textContent();
  await page.locator("canvas").hover();
  await page.mouse.wheel(0, -300);
  const { camera } = await bench.drawn();
  const after = bench.frame("--bays 3 2 --lower 5 --renumber");
  await bench.revision(2);
  assert.equal((await bench.drawn()).camera, camera);
  assert.equal(await page.locator(".side h2").textContent(), name);

  const check = async () => {
    await bench.look("beams", "Changes");
    await bench.says("5 changed");
    await bench.look("attachments", "Changes");
    await bench.page
      .getByText(/^structure: .* changed$/)
      .first()
      .waitFor();
    const causes = await bench.page.locator("tr.row td:nth-child(3)").allTextContents();
    const beams = causes.map((cause) => cause.match(/^structure: (.*) changed$/)[1]);
    assert.deepEqual(new Set(beams), differing(before, after));
  };
  await check();
  bench.run("report");
  await bench.open(pathToFileURL(join(bench.root, "report.html")).href);
  await check();
  assert.ok((await bench.drawn()).triangles > 0);
  assert.equal(await bench.page.getByRole("button", { name: /Undo|Add view/ }).count(), 0);
});

scenario("7,800 beams take few draw calls and rows, and a revision few bytes", async (bench) => {
  const size = "--bays 16 12 --storeys 10";
  bench.example("deck-attachments");
  bench.frame(size);
  const page = await bench.serve();
  const sent = async (action) => {
    const [response] = await Promise.all([page.waitForResponse(/layer\?view=beams/), action()]);
    return Number(response.headers()["content-length"]);
  };
  await bench.drawn();
  const whole = await sent(() => page.reload());
  await bench.look("beams", "Table");
  await bench.says(`${count(7800)} features`);
  const { calls, triangles } = await bench.drawn();
  assert.ok(calls < 50 && triangles >= 7800 * 44, `${calls} calls, ${triangles} triangles`);
  assert.ok((await page.locator("tr.row").count()) < 50);
  await page.getByLabel("Filter").fill('storey = "Level 3"');
  await bench.says(`780 of ${count(7800)} features`);

  const part = await sent(() => bench.frame(`${size} --lower 78 --renumber`));
  assert.ok(part < whole * 0.012, `${part} of ${whole} bytes`);
});
