import { readFileSync } from 'node:fs';
import { informationSetFromOrder, simulate } from '../../dist/node/index.js';
import { compareRates, report, SIGMAS } from '../verify-support.js';

// An independent f64 model of the paper at σ̄² = 0.6: counts in 100,000 frames.
const MODEL_FRAMES = 100_000;
const MODEL = {
  sc: { frameErrors: 19909 },
  scan: { frameErrors: 14936, falsePositives: 2425 },
  swscan: { frameErrors: 5590, falsePositives: 1329 },
  w2scan: { frameErrors: 5537, falsePositives: 1282, meanIterations: 1.89 },
  'genie-scan': { frameErrors: 2415 },
};

export default async function paper(backend) {
  const order = readFileSync(new URL('../../test/fixtures/orders/mc-1024-0.6.pc', import.meta.url), 'utf8');
  const construction = informationSetFromOrder(order.trim().split(/\s+/).slice(3).map(Number), 1024, 512);
  const { points } = await simulate({
    backend,
    construction,
    variance: 0.6,
    decoder: Object.keys(MODEL),
    frames: 20_000,
  });
  for (const { decoder, frames, frameErrors, falsePositives, meanIterations } of points) {
    const model = MODEL[decoder];
    compareRates(`${decoder} FER`, frameErrors, frames, model.frameErrors, MODEL_FRAMES);
    if (model.falsePositives)
      compareRates(`${decoder} FPR`, falsePositives, frames, model.falsePositives, MODEL_FRAMES);
    if (!model.meanIterations) continue;
    // Counts from 1 to 11 with this mean have at most this variance.
    const error = Math.sqrt((meanIterations - 1) * (11 - meanIterations) * (1 / frames + 1 / MODEL_FRAMES));
    const isNear = Math.abs(meanIterations - model.meanIterations) <= SIGMAS * error;
    report(isNear, `${decoder} iterations`, `${meanIterations.toFixed(2)} against ${model.meanIterations}`);
  }
}
