// What the main thread spends on a million frames, with a mock device that takes no time: the limit that the host sets to any
// card. Frames fail each round as often as on the CPU back end. In the built project: npm run host-cost -- [CASE…]
import { createDecoder, drawFrames, makeCode, openBackend, simulate } from '../dist/node/index.js';
import { importSource } from './import-source.js';

const source = await importSource([
  'cli/bench/card-model.ts',
  'cli/bench/cases.ts',
  'cli/bench/measure.ts',
  '../scripts/mock-device.js',
]);

const FRAMES = 2 ** 25;
const OWN_FRAMES = 2 ** 17;
const ROUNDS = 3;

const cpu = await openBackend({ backend: 'cpu' });
const names = process.argv.length > 2 ? process.argv.slice(2) : source.MODEL_CASES;
console.log('case        main thread, ms a million frames (least–most)   bytes a frame: down, up');
for (const name of names) {
  const options = source.CASES[name];
  const [[, job]] = await source.jobsOf(source.configOf(options), cpu);
  const spent = {};
  const backend = await openBackend({
    device: source.mockDevice(await source.playingShares(cpu, job), spent),
    workers: 1,
  });
  async function report(title, frames, run) {
    const times = [];
    // The first round is a warm-up.
    for (let round = 0; round <= ROUNDS; round++) {
      Object.assign(spent, { mock: 0, down: 0, up: 0 });
      const before = performance.eventLoopUtilization();
      await run();
      if (round > 0) times.push(((performance.eventLoopUtilization(before).active - spent.mock) * 1e6) / frames);
    }
    const [least, median, most] = times.sort((a, b) => a - b).map((time) => time.toFixed(1));
    const bytes = [spent.down, spent.up].map((total) => (total / frames).toPrecision(3));
    console.log(`${title.padEnd(12)}${`${median} (${least}–${most})`.padEnd(48)}${bytes.join(', ')}`);
  }
  await report(name, FRAMES, () => simulate({ ...options, backend, variance: 0.5, frames: FRAMES }));
  if (name === 'sc') {
    const code = await makeCode({});
    const { samples } = await drawFrames(code, OWN_FRAMES, { variance: 0.5, backend: cpu });
    const decoder = await createDecoder(code, { ...options, backend });
    await report('sc, decode', OWN_FRAMES, () => decoder.decode(samples));
  }
  await backend.close();
}
await cpu.close();
