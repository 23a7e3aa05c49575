// The set-up page as its user sees it.
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { eventually } from "../../support/eventually.ts";

export function setupPage(page: Page) {
  // A mesh or a fit may take minutes on a busy machine.
  page.setDefaultTimeout(1000 * Number(process.env.WAIT_SECONDS ?? 500));
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const field = (name: string) => page.getByLabel(new RegExp(`^${name}`)).locator("visible=true");
  const text = (selector: string) => page.locator(selector).innerText();
  /** The sentence with which a step's work has ended. */
  const outcome = async (step: string) => {
    await page.locator(`#${step} .outcome:not(:empty)`).waitFor();
    return text(`#${step} .outcome`);
  };
  /** Waits for the result of a step's work, and fails at once with the page's own words if there is none. */
  const result = async (step: string, selector: string) => {
    const failure = page.locator(`#${step} .outcome:not(:empty)`);
    await page.locator(selector).or(failure).locator("visible=true").first().waitFor();
    expect(await failure.allInnerTexts()).toEqual([]);
  };
  return {
    button,
    field,
    text,
    outcome,
    result,
    shows: (selector: string, pattern: RegExp) => eventually(async () => expect(await text(selector)).toMatch(pattern)),
    /** The figures beside the arm's picture, in the units shown, once they are those of the form. */
    async figures() {
      await result("arm", "#preview:not(.sa-stale) #arm-figures");
      const rows = await page.locator("#arm-figures > div").allInnerTexts();
      return Object.fromEntries(rows.map((row) => row.split("\n")).map(([name, value]) => [name, parseFloat(value)]));
    },
    /** For a look by eye, if SCREENSHOTS names a folder. */
    async photograph(name: string, fullPage = true) {
      const folder = process.env.SCREENSHOTS;
      if (!folder) return;
      // The page draws only what is in view.
      const size = page.viewportSize();
      if (fullPage) await page.setViewportSize({ ...size, height: await page.evaluate("document.body.scrollHeight") });
      await page.evaluate(`for (const each of document.querySelectorAll("*")) each.scrollTop = 0`);
      await page.waitForTimeout(1500);
      await page.screenshot({ path: join(folder, `${name}.png`) });
      await page.setViewportSize(size);
    },
  };
}
