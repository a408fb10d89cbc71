// node firefox.js <Firefox's path> <url>: shows the page until it has reported.

import puppeteer from 'puppeteer-core';

const [executablePath, url] = process.argv.slice(2);
const browser = await puppeteer.launch({ browser: 'firefox', executablePath, timeout: 120_000 });
try {
  const page = await browser.newPage();
  await page.goto(url, { timeout: 120_000 });
  await fetch(new URL('/wait/report', url));
} finally {
  await browser.close();
}
