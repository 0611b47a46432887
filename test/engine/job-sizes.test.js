import { expect, test } from 'vitest';
import { resolveDecoder } from '../../src/decoders/settings.js';
import { passesOf } from '../../src/engine/job-sizes.js';
import { makeCode } from '../../src/index.js';

test.each([
  [{ decoder: 'scl', list: 32 }, 1.5],
  [{ decoder: 'scl', list: 32, earlyStop: false }, 32],
  [{ decoder: 'scl', list: 32, rejectAbove: 0.1 }, 32],
  [{ decoder: 'sc' }, 1],
  [{ decoder: 'sc', rejectAbove: 0.1 }, 9],
])('the choice of a back end counts %j as %f passes of SC', async (settings, passes) => {
  const code = await makeCode({ n: 64, k: 30, crc: 'crc6' });
  expect(passesOf(resolveDecoder({ rule: 'exact', ...settings }, code), code)).toBe(passes);
});
