import { expect, test } from 'vitest';
import { ResultsTable } from '../../src/cli/tables.js';
import { simulate } from '../../src/simulate/simulate.js';

test.each([80, 120])('the table fits a terminal of %i columns, with the noise above its rows', async (width) => {
  const results = await simulate({ backend: 'cpu', n: 64, variance: [0.5, 1], decoder: ['sc', 'w2scan'], frames: 100 });
  let text = '';
  await new ResultsTable(results, async (part) => void (text += part), width).finish(results);
  expect(text).toMatch(
    /^decoder .* FER .* frames\/s\nσ̄² 0.5, Eb\/N0 3.01, .*\nSC .*\nW²SCAN-1 .*\nσ̄² 1, Eb\/N0 0.00, .*\nSC .*\nW²SCAN-1 .*\n$/,
  );
  expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThanOrEqual(width);
});
