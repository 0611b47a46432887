import { expect, test } from 'vitest';
import { drawFrames, makeCode, simulate } from '../../src/index.ts';
import { Scan } from '../model/scan.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { frameOf, range } from '../support/numbers.js';

const ERASURES = { erasure: 0.4, profile: 'stationary' };

onBackends((backend) => {
  test('no wrong frame passes on erasures, built in or on a channel of your own', async () => {
    const run = { backend: backend(), n: 32, decoder: ['scan', 'bp'], iterations: 3, frames: 600 };
    const erasing = {
      name: 'erasing',
      llrs: ({ symbols, uniform }) => symbols.map((symbol) => (uniform() < 0.4 ? 0 : 20 * symbol)),
    };
    for (const channel of [ERASURES, { channel: erasing, variance: 0.5 }]) {
      for (const { frameErrors, falsePositives } of (await simulate({ ...run, ...channel })).points)
        expect([frameErrors > 100, falsePositives]).toEqual([true, 0]);
    }
  });

  test('LLRs of 0 pass where the model passes and leaves no bit unknown', async () => {
    const code = await makeCode({ n: 32 });
    const frames = 300;
    const inCodeOrder = (values) => range(32).map((bit) => values[code.permutation?.indexOf(bit) ?? bit]);
    const llrs = (await drawFrames(code, frames, { ...ERASURES, generator: 'threefry', backend: 'cpu' })).samples.map(
      (y) => 20 * y,
    );
    const model = range(frames).map((frame) => {
      const { passed, posterior } = new Scan(code).iterate(inCodeOrder(frameOf(llrs, frame, 32)));
      return { passed, isGuess: posterior.includes(0) };
    });
    expect(model.filter(({ passed, isGuess }) => passed && isGuess).length).toBeGreaterThan(2);
    const { status } = await decodeOn(backend(), code, { decoder: 'scan', iterations: 1 }, llrs, { input: 'llr' });
    expect(status.map((word) => word === 'settled')).toEqual(model.map((one) => one.passed && !one.isGuess));
  });
});
