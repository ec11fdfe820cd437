// Takes the picture that the README shows.

import { serve, settled } from "../tests/browser.ts";

const site = await serve();
const page = await site.browser.newPage({ viewport: { width: 1180, height: 826 } });
await page.goto(site.url);
await settled(page);
await page.evaluate(() => document.fonts.ready);
await page.screenshot({ path: "../docs/playground.png" });
await site.close();
