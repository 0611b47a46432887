// The app's tasks, called as its worker calls them.
import { afterAll, expect, test } from 'vitest';
import { decodeDropped } from '../../src/app/engine/dropped-file.ts';
import { inspectFrame } from '../../src/app/engine/inspect.ts';
import { drawFrames, formatFrames, makeCode, openBackend, simulate } from '../../src/index.ts';
import { range, sum } from '../support/numbers.js';

const backend = await openBackend({ backend: 'cpu', workers: 1 });
afterAll(() => backend.close());
const hooks = { backend, signal: new AbortController().signal, onProgress() {} };

test.each([{ decoder: 'sc' }, { decoder: 'scl', crc: 'crc6' }, { decoder: 'scl', crc: 'crc6', rule: 'min-sum' }])(
  'Inspect shows the words and the attempts that a run of %j counts',
  async (options) => {
    const { config, points } = await simulate({ n: 64, variance: 0.6, frames: 40, backend, ...options });
    const steps = [];
    for (const frame of range(40))
      steps.push(...(await inspectFrame({ config, point: 0, decoder: options.decoder, frame }, hooks)).steps);
    expect(points[0]).toMatchObject({
      bitErrors: sum(steps.map(({ wrongBits }) => wrongBits.length)),
      iterations: sum(steps.map(({ iteration }) => iteration)),
    });
  },
);

const DCI = { nr: 'dci', k: 40, e: 108, rnti: 7 };

test.each([
  [{ n: 64 }, { decoder: 'scl' }, {}, true],
  [{ n: 64 }, { decoder: 'scl', rule: 'min-sum' }, {}, false],
  [{ n: 64 }, { decoder: 'sc', quantize: [6, 1] }, {}, false],
  [{ n: 64 }, { decoder: 'scl' }, { input: 'bits' }, false],
  [{ n: 64 }, { decoder: 'scl' }, { input: 'bits', noise: 0.01 }, true],
  [{ n: 64, crc: 'crc6' }, {}, { input: 'llr' }, true],
  [DCI, {}, {}, true],
  [DCI, { rntis: [5, 7] }, {}, false],
  [{ nr: 'pbch', scramble: 5 }, { cellId: 5 }, {}, false],
])('Decode takes %j with %j and %j, and gives a confidence if it can', async (fields, decoder, reading, isWeighed) => {
  const code = await makeCode(fields);
  const sent = await drawFrames(code, 4, { profile: 'stationary', variance: 0.2, backend });
  const values = reading.input === 'bits' ? Float32Array.from(sent.codewords) : sent.samples;
  const files = [new File([formatFrames('raw', values, values.length / 4)], 'y.f32')];
  const request = { files, code: { ...fields, scramble: undefined }, set: {}, decoder, reading };
  const shown = await decodeDropped(request, hooks);
  expect([shown.messages, 'errorProbability' in shown]).toEqual([sent.messages, isWeighed]);
});
