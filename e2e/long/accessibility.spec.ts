import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "../support/fixtures";
import { SCREENS } from "../support/screens";

const PHONE = { width: 390, height: 844 };

async function violations(page, colorScheme, rules) {
  await page.emulateMedia({ colorScheme });
  // A colour that is still fading in has neither scheme's contrast.
  await page.waitForFunction(() => document.getAnimations().length === 0);
  // The legacy mode spares a second tab for each run, and differs only for frames.
  const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
  const { violations } = await (rules ? axe.withRules(rules) : axe).analyze();
  return violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
  );
}

/** The page, and each dialog, that is wider than the screen or scrolls sideways. */
function tooWide() {
  return [document.documentElement, ...document.querySelectorAll("[role=dialog]")]
    .filter((element) => {
      const { left, right } = element.getBoundingClientRect();
      return element.scrollWidth > element.clientWidth || left < 0 || right > innerWidth;
    })
    .map((element) => element.cloneNode().outerHTML);
}

for (const [name, open] of Object.entries(SCREENS)) {
  test(`${name}: accessible in light, in dark and at 390 px`, async ({
    page,
    org,
    signIn,
    browserErrors,
  }) => {
    await signIn(org.admin.email);
    await open({ page, org, signIn, browserErrors });
    await expect(page.locator("h1")).toBeVisible();
    await expect(page.locator("fieldset:disabled")).toHaveCount(0);

    expect.soft(await violations(page, "light"), "light").toEqual([]);
    const aboutColour = ["color-contrast", "link-in-text-block"];
    expect.soft(await violations(page, "dark", aboutColour), "dark").toEqual([]);
    await page.setViewportSize(PHONE);
    await expect.poll(() => page.evaluate(tooWide)).toEqual([]);
  });
}
