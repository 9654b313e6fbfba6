// Opens the feed example in several pages of Chromium, and takes steps in them as users would.
//
// In:  {chromium, url, pages: count, steps: [[name, ...arguments]], screenshot}
// Out: {pages: [{posts: [text], problem, lastIds: [text or null]}], errors: [text]}
//
// `lastIds` has the Last-Event-ID of each request for the stream. A step that waits in vain fails.
import { text } from "node:stream/consumers";
import { chromium } from "playwright-core";

const job = JSON.parse(await text(process.stdin));
const pages = [];
const errors = [];

const inAll = (action) => Promise.all(pages.map(({ page }) => action(page)));

const steps = {
  async post(number, words) {
    const { page } = pages[number];
    await page.getByLabel("Your post").fill(words);
    await page.getByRole("button", { name: "Post" }).click();
    await page.waitForFunction(() =>
      !document.querySelector("input").value || document.querySelector("#problem").textContent);
  },
  status: (words, seconds) => inAll((page) =>
    page.getByRole("status").getByText(words).waitFor({ timeout: 1000 * seconds })),
  posts: (count, seconds) => inAll((page) =>
    page.getByRole("listitem").nth(count - 1).waitFor({ timeout: 1000 * seconds })),
  // Has the test do something to the servers, and waits until that is done.
  async ask(url) {
    const response = await fetch(url, { method: "POST" });
    if (!response.ok) throw new Error(`${url}: ${response.status}`);
  },
  refused: () => inAll((page) => page.waitForResponse((response) => response.status() === 502)),
};

async function open(browser) {
  const page = await browser.newPage({ viewport: { width: 700, height: 450 } });
  const requests = [];

  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => request.resourceType() === "eventsource" &&
    requests.push(request));
  await page.goto(job.url);
  return { page, requests };
}

async function describe({ page, requests }) {
  return {
    posts: await page.locator("li > span").allTextContents(),
    problem: await page.locator("#problem").textContent(),
    lastIds: await Promise.all(requests.map((request) => request.headerValue("Last-Event-ID"))),
  };
}

const browser = await chromium.launch({
  executablePath: job.chromium,
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync"],
});
try {
  while (pages.length < job.pages) pages.push(await open(browser));
  for (const [name, ...values] of job.steps) await steps[name](...values);
  if (job.screenshot) await pages[0].page.screenshot({ path: job.screenshot });
  console.log(JSON.stringify({ pages: await Promise.all(pages.map(describe)), errors }));
} finally {
  await browser.close();
}
