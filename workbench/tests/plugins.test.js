import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { probe, scenario } from "./harness.js";

scenario("a rebuilt plugin updates the selected feature", async (bench) => {
  const plugin = readFileSync(probe);
  bench.write("probe.wasm", plugin);
  bench.write(
    "perspect.toml",
    `format = 1
    plugins.probe.path = "probe.wasm"
    views.drawn.features = [{ name = "P", points = [[0, 0, 0]] }]
    views.all = { op = "sum-all", from = ["drawn"] }`,
  );
  const page = await bench.serve();
  await bench.look("all", "Table");
  await page.locator("tr.row").click();
  await page.locator(".side dt").getByText("members").waitFor();
  plugin.write("persons", plugin.indexOf("members"));
  bench.write("probe.wasm", plugin);
  await page.locator(".side dt").getByText("persons").waitFor();
  assert.match(await page.getByRole("status").last().textContent(), /probe/);
});

scenario("an alternative is committed with its reason", async (bench) => {
  bench.example("office");
  bench.write("decisions.toml", "format = 1\n");
  const project = bench.read("perspect.toml");
  bench.write("perspect.toml", project.slice(0, project.indexOf("[views.beams]")));
  const page = await bench.serve();
  await bench.look("structure", "Table");
  await page.getByLabel("Filter").fill("Slab A1-B2");
  await page.locator("tr.row").first().click();
  await page.getByRole("tab", { name: "Design" }).click();
  const refused = page.locator('[data-standing="does not apply"] small').first();
  assert.notEqual(await refused.textContent(), "");
  await page.getByRole("table", { name: "Alternatives" }).getByText("steel-deck").first().click();
  await page.getByLabel("Reason").fill("quick to erect");
  await page.getByRole("button", { name: "Commit" }).click();
  await page.locator('[data-technology="steel-deck"][data-standing="chosen"]').waitFor();
  assert.match(
    bench.read("decisions.toml"),
    /"steel-deck"\nstatus = "committed"\nreason = "quick to erect"/,
  );
});

scenario("a construction is stepped through, back and forwards", async (bench) => {
  bench.write(
    "perspect.toml",
    `format = 1
    views.rim = { op = "circle", params = { center = [0, 0, 0], normal = [0, 0, 1], radius = 1 } }
    views.tube = { op = "extruded-surface", from = ["rim"], params = { vector = [0, 0, 2] } }`,
  );
  const page = await bench.serve();
  await bench.look("tube", "Construction");
  await bench.says("Step 2 of 2");
  const plain = await bench.drawn();
  await page.getByRole("button", { name: "Nets" }).click();
  assert.ok(Number((await bench.drawn()).calls) > Number(plain.calls));
  await page.getByRole("button", { name: "‹ Back" }).click();
  await bench.says("Step 1 of 2");
  assert.ok(Number((await bench.drawn()).triangles) < Number(plain.triangles));
  await page.getByRole("button", { name: "Forwards ›" }).click();
  await bench.says("Step 2 of 2");
});

scenario("markup in a dropped model stays text, on the page and in a report", async (bench) => {
  const markup = "</script><img src=x onerror=alert(1)><b>B1</b>";
  bench.write("perspect.toml", "format = 1\nviews.origin.features = [{ name = 'O' }]");
  const page = await bench.serve();
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "parts.csv"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, `name,<i>mark</i>\n${markup},${markup}\n`);
  await page.getByRole("button", { name: "Import", exact: true }).click();
  await bench.revision(2);
  const check = async () => {
    await bench.look("parts", "Table");
    await bench.page.locator("tr.row").click();
    await bench.page.locator(".side dt").getByText("<i>mark</i>").waitFor();
    assert.equal(await bench.page.locator(".side h2").textContent(), markup);
    assert.equal(await bench.page.locator("img, b, i").count(), 0);
  };
  await check();
  bench.run("report");
  await bench.open(pathToFileURL(join(bench.root, "report.html")).href);
  await check();
});
