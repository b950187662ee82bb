import { chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';

/** Starts Chromium for a file's tests. The function opens a page, and gathers its errors and its requests. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
  });
  afterAll(() => browser?.close());
  return async (address, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 1360, height: 860 }, ...options });
    const [errors, requests] = [[], []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(address);
    return { page, errors, requests };
  };
}
