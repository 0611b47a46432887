import { chmodSync, mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { browserFlags, findBrowser } from '../../src/node/browser.js';
import { driverAdvice, mayHaveHardwareGpu } from '../../src/node/find-gpu.js';
import { workspace } from '../support/cli.js';

test("the browser gets the user's flags and Playwright's features, and bounds checks for a user's file", async () => {
  const { run, write, read, path } = workspace();
  write('chrome', `#!/bin/sh\nprintf '%s\\n' "$@" > '${path('flags')}'\nexec '${await findBrowser()}' "$@"\n`);
  chmodSync(path('chrome'), 0o755);
  const flagsOf = async (command, ...more) => {
    await run([...`${command} --n 8 --backend gpu --runtime chrome --browser ./chrome`.split(' '), ...more]);
    return read('flags').split('\n');
  };
  const flags = await flagsOf(
    'simulate --decoder sc --variance 1 --frames 1',
    '--browser-flags=--lang=de --enable-features=Mine',
  );
  const [playwrights, ours] = flags
    .filter((flag) => flag.startsWith('--enable-features='))
    .map((flag) => flag.split(/[=,]/));
  expect(ours).toEqual(expect.arrayContaining([...playwrights, 'Mine']));
  expect(flags).toContain('--lang=de');
  if (!mayHaveHardwareGpu()) expect(flags.join()).toMatch(/disable_robustness/);
  write('message.csv', '1,0,1,1\n');
  expect((await flagsOf('encode message.csv')).join()).not.toMatch(/disable_robustness/);
});

test('on hardware Chrome is asked for the fast GPU, and always checks bounds', () => {
  const flags = browserFlags(true, false);
  expect(flags).toContain('--force-high-performance-gpu');
  expect(flags.filter((flag) => flag.includes('features='))).toHaveLength(1);
});

test.runIf(process.platform === 'linux')("a VGA chip is no GPU, and only Mesa's cards are told to get Mesa", () => {
  const { folder, path, write } = workspace();
  expect(mayHaveHardwareGpu(folder)).toBe(false);
  for (const name of ['dev/dri', 'sys/class/drm/card0/device']) mkdirSync(path(name), { recursive: true });
  write('dev/dri/card0', '');
  write('sys/class/drm/card0/device/vendor', '0x1a03\n');
  expect(mayHaveHardwareGpu(folder)).toBe(false);
  write('dev/dri/renderD128', '');
  expect(driverAdvice(folder)).toMatch(/the one from the GPU's maker/);
  write('dev/nvidia0', '');
  expect(driverAdvice(folder)).toMatch(/nvidia-vulkan-icd/);
  expect(driverAdvice(folder)).not.toMatch(/mesa/i);
  write('sys/class/drm/card0/device/vendor', '0x1002\n');
  expect(driverAdvice(folder)).toMatch(/RADV.*mesa-vulkan-drivers/);
});
