// Opens the documentation page in Chromium, and sends requests from it as a user would.
//
// In:  {chromium, url, assets, operations: [name], screenshot}
// Out: {title, text, groups: [name], errors: [text], calls: [{url, status, body}]}
//
// Nothing leaves the machine. What the page asks of another host is answered from the folder
// `assets`, so the browser still checks the page's integrity hashes.
import { basename, join } from "node:path";
import { text } from "node:stream/consumers";
import { chromium } from "playwright-core";

const job = JSON.parse(await text(process.stdin));
const origin = new URL(job.url).origin;

async function tryOut(page, operation) {
  // In an element's id, Swagger UI puts a backslash before a dot.
  const ending = JSON.stringify(`-${operation.replaceAll(".", "\\.")}`);
  const block = page.locator(`.opblock[id$=${ending}]`);
  await block.locator(".opblock-summary-control").click();
  await block.getByRole("button", { name: "Try it out" }).click();
  const [response] = await Promise.all([
    page.waitForResponse((response) => response.request().resourceType() === "fetch"),
    block.getByRole("button", { name: "Execute" }).click(),
  ]);
  const shown = block.locator(".live-responses-table .response");
  return {
    url: response.url(),
    status: Number(await shown.locator(".response-col_status").innerText()),
    body: JSON.parse(await shown.locator(".highlight-code code").innerText()),
  };
}

const browser = await chromium.launch({
  executablePath: job.chromium,
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync"],
});
try {
  const page = await browser.newPage({ viewport: { width: 1200, height: 1900 } });
  const errors = [];
  const calls = [];

  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.route((url) => url.origin !== origin, (route) => job.assets
    ? route.fulfill({
      path: join(job.assets, basename(route.request().url())),
      headers: { "Access-Control-Allow-Origin": "*" },
    })
    : route.abort());
  await page.goto(job.url, { waitUntil: "networkidle" });
  // On a busy machine, the network falls idle before the page has drawn anything.
  await page.getByText(/\S/).filter({ visible: true }).first().waitFor();
  for (const operation of job.operations) calls.push(await tryOut(page, operation));
  if (job.screenshot) {
    await page.evaluate(() => window.scrollTo(0, 0));
    await page.screenshot({ path: job.screenshot });
  }
  console.log(JSON.stringify({
    title: await page.title(), text: await page.innerText("body"), errors, calls,
    groups: await page.locator(".opblock-tag > a").allInnerTexts(),
  }));
} finally {
  await browser.close();
}
