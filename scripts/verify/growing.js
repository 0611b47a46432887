// What a growing list loses beside the whole one. The whole list decodes only the frames that the growing one lost, so the
// ratio is an upper bound: it leaves out the frames that only the whole list loses.
import { simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const MOST_RATIO = 1.1;
const ERRORS = 300;

const SHORT_CRCS = [
  { n: 512, crc: 'crc6', ebn0: 2.5, list: 8 },
  { n: 256, crc: 'crc8', ebn0: 3, list: 32 },
  { n: 1024, crc: 'crc6', ebn0: 2, list: 32 },
];
const CASES = [
  ...[{}, { rule: 'min-sum' }, { quantize: [6, 1] }].flatMap((rule) => SHORT_CRCS.map((row) => ({ ...row, ...rule }))),
  { n: 128, crc: 'crc11', ebn0: 4.25, list: 32 },
  { n: 1024, crc: 'crc11', ebn0: 2.4, list: 32 },
];

export default async function growing(backend, { cases = CASES, errors = ERRORS, time }) {
  for (const options of cases) {
    let [lost, shared] = [0, 0];
    async function count(job) {
      const tally = await backend.simulate({ ...job, listFailures: true });
      const whole = { ...job, decoder: { ...job.decoder, earlyStop: false }, frames: 1 };
      const again = await Promise.all(tally.failures.map(({ frame }) => backend.simulate({ ...whole, first: frame })));
      lost += again.length;
      shared += again.filter(({ frameErrors }) => frameErrors > 0).length;
      return tally;
    }
    const run = { profile: 'stationary', decoder: 'scl', errors, time, frames: 1e9, ...options };
    const [point] = (await simulate({ ...run, backend: { ...backend, simulate: count } })).points;
    const detail = `${lost} errors against at least ${shared}, at a FER of ${point.fer.toExponential(1)}`;
    const attempts = (point.iterations / point.frames).toFixed(3);
    report(lost <= MOST_RATIO * shared, JSON.stringify(options), `${detail} and ${attempts} attempts a frame`);
  }
}
