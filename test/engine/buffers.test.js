import { setImmediate as turn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { giveBack, takeBuffer } from '../../src/engine/threads/buffers.js';
import { openPool } from '../../src/engine/threads/pool.js';

test('a spare buffer outlasts a collection and a larger request, and goes when threads end', async () => {
  setFlagsFromString('--expose-gc');
  giveBack(Object.assign(takeBuffer(8), { isMarked: true }));
  takeBuffer(64);
  await turn();
  runInNewContext('gc')();
  const again = takeBuffer(8);
  expect(again.isMarked).toBe(true);
  giveBack(again);
  await openPool(1).close();
  expect(takeBuffer(8)).not.toBe(again);
});
