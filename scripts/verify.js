// Long statistical checks of the built package against figures from outside it.
// Usage: npm run verify -- [paper] [aff3ct] [beyond] [--backend cpu|gpu] [--estimate-on host|gpu]
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { describeBackend, informationSetFromOrder, openBackend, simulate } from '../dist/node/index.js';

/** "Within sampling error" is within this many standard errors of the difference. */
const SIGMAS = 3;

// An independent f64 model of the paper at σ̄² = 0.6: counts in 100,000 frames.
const MODEL_FRAMES = 100_000;
const MODEL = {
  sc: { frameErrors: 19909 },
  scan: { frameErrors: 14936, falsePositives: 2425 },
  swscan: { frameErrors: 5590, falsePositives: 1329 },
  w2scan: { frameErrors: 5537, falsePositives: 1282, meanIterations: 1.89 },
  'genie-scan': { frameErrors: 2415 },
};

// Points of the reference curves that the AFF3CT team publishes, as [Eb/N0, frame errors, frames].
const AFF3CT = { profile: 'stationary', rule: 'min-sum', systematic: true, earlyStop: false };
const LONG_CODE = { n: 2048, k: 1723 };
// prettier-ignore
const AFF3CT_CURVES = [
  ['SC (1024, 512), 5G', { construction: '5g', decoder: 'sc' }, [[2, 1371, 13400], [2.5, 501, 31983]]],
  ['SCAN (2048, 1723), 1 iteration', { ...LONG_CODE, decoder: 'scan', iterations: 1 }, [[3.5, 518, 2133], [4, 502, 22441]]],
  ['SCAN (2048, 1723), 4 iterations', { ...LONG_CODE, decoder: 'scan', iterations: 4 }, [[3.5, 508, 3332], [3.75, 503, 11244]]],
];
// prettier-ignore
const AFF3CT_LIST_POINTS = [[3.25, 106, 1226], [3.5, 102, 8656]];

function report(passed, name, detail) {
  console.log(`${passed ? 'ok    ' : 'FAILED'} ${name}: ${detail}`);
  if (!passed) process.exitCode = 1;
}

function compareRates(name, events, frames, theirEvents, theirFrames, allowance = 0) {
  const [ours, theirs] = [events / frames, theirEvents / theirFrames];
  const error = Math.sqrt((ours * (1 - ours)) / frames + (theirs * (1 - theirs)) / theirFrames);
  const detail = `${ours.toExponential(2)} against ${theirs.toExponential(2)} (${((ours - theirs) / error).toFixed(1)} σ)`;
  report(Math.abs(ours - theirs) <= SIGMAS * error + allowance * theirs, name, detail);
}

async function paper(backend) {
  const order = readFileSync(new URL('../test/fixtures/orders/mc-1024-0.6.pc', import.meta.url), 'utf8');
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

async function compareCurve(backend, name, options, published, allowance) {
  for (const [ebn0, theirErrors, theirFrames] of published) {
    const { points } = await simulate({ backend, ...options, ebn0, errors: theirErrors < 500 ? 200 : 500 });
    compareRates(`${name}, ${ebn0} dB`, points[0].frameErrors, points[0].frames, theirErrors, theirFrames, allowance);
  }
}

async function aff3ct(backend) {
  for (const [name, options, published] of AFF3CT_CURVES)
    await compareCurve(backend, name, { ...AFF3CT, ...options }, published, 0.1);
}

async function beyond(backend) {
  const paperChannel = { variance: 0.5 };
  const list = (size) => ({ decoder: 'hmm-scl', list: size, crc: 'crc11' });
  const cases = [
    ["hmm-scan, paper's channel", paperChannel, { decoder: 'hmm-scan' }, 'w2scan', 0.55],
    ['hmm-scan, sinusoid', { variance: 0.6, profile: 'sinusoidal' }, { decoder: 'hmm-scan' }, 'w2scan', 0.3],
    ['hmm-scan, stationary', { variance: 0.6, profile: 'stationary' }, { decoder: 'hmm-scan' }, 'scan', 1.1],
    ...[{ lambda: 16 }, { lambda: 256 }, { mismatch: 0.5 }, { mismatch: 2 }].map((change) => [
      `hmm-scan, ${Object.entries(change)[0].join(' ')}`,
      { ...paperChannel, ...change },
      { decoder: 'hmm-scan' },
      'w2scan',
      1,
    ]),
    ["hmm-scl, list 8, paper's channel", paperChannel, list(8), 'w2scan', 0.15],
    ["hmm-scl, list 32, paper's channel", paperChannel, list(32), 'w2scan', 0.07],
  ];
  const isSlow = backend.info.software;
  for (const [name, channel, decoder, rival, most] of cases) {
    // The rival sees the same frames, which takes much of the sampling error out of the ratio.
    const [ours] = (await simulate({ backend, ...channel, ...decoder, errors: isSlow ? 100 : most > 0.5 ? 2000 : 300 }))
      .points;
    const [theirs] = (await simulate({ backend, ...channel, decoder: rival, frames: ours.frames })).points;
    const ratio = ours.fer / theirs.fer;
    const rates = `${ours.fer.toExponential(2)} (${ours.frameErrors} errors) against ${rival}'s ${theirs.fer.toExponential(2)}`;
    report(ratio <= most, name, `${rates}: ${ratio.toFixed(3)} times, at most ${most}`);
  }
  const listCode = { ...LONG_CODE, profile: 'stationary', systematic: true, crc: 'crc32', decoder: 'scl', list: 32 };
  await compareCurve(backend, 'SCL-32 (2048, 1723), CRC-32', listCode, AFF3CT_LIST_POINTS, 0.2);
}

const SUITES = { paper, aff3ct, beyond };
const options = { backend: { type: 'string' }, 'estimate-on': { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const names = positionals.length > 0 ? positionals : ['paper', 'aff3ct'];
const unknown = names.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`there is no check "${unknown}": use ${Object.keys(SUITES).join(', ')}`);

for (const kind of values.backend ? [values.backend] : ['cpu', 'gpu']) {
  const backend = await openBackend({ backend: kind, estimateOn: values['estimate-on'] });
  console.log(describeBackend(backend.info));
  try {
    for (const name of names) await SUITES[name](backend);
  } finally {
    await backend.close();
  }
}
