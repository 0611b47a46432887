import { readFileSync } from 'node:fs';
import { findCells, sourceOfBytes } from '../../dist/node/index.js';
import { addNoise } from '../../test/model/ss-block.js';
import { readShared, report, sharedPath } from '../verify-support.js';

// The cell search on published recordings, against the answers of a separate receiver.

const TRIALS = 40;
const WEAK_SNRS_DB = [-9.5, -10.5];
const FIELDS = ['cellId', 'ssbIndex', 'sfn', 'halfFrame', 'mib'];
const says = (block, answer) => FIELDS.every((field) => block[field] === answer[field]);

async function checkAsPublished(backend, bytes, { file, sampleRate, centreFrequency, blocks: answers }) {
  const { blocks } = await findCells(sourceOfBytes(bytes, file), { backend, sampleRate, centreFrequency });
  const holds = (answer, i) =>
    says(blocks[i], answer) &&
    Math.abs(blocks[i].sample - answer.pssUsefulPartStartsAtSample) <= answer.timingToleranceSamples &&
    Math.abs(blocks[i].cfoHz - answer.cfoHz) <= answer.cfoToleranceHz;
  const lines = blocks.map((b) => `cell ${b.cellId}, SFN ${b.sfn}, sample ${b.sample}, ${b.cfoHz} Hz, ${b.snrDb} dB`);
  report(blocks.length === answers.length && answers.every(holds), file, lines.join('; ') || 'no block');
}

async function checkWeakened(backend, bytes, capture, snrDb) {
  const { file, sampleType, sampleRate, ssbOffsetHz, ssbScsHz, noiseAtZeroDb } = capture;
  const clean = new (sampleType === 'cf32' ? Float32Array : Int16Array)(Uint8Array.from(bytes).buffer);
  let [right, wrong] = [0, 0];
  for (let seed = 1; seed <= TRIALS; seed++) {
    const noisy = addNoise(Float32Array.from(clean), noiseAtZeroDb * 10 ** (-snrDb / 10), seed);
    const { blocks } = await findCells(noisy, { backend, sampleRate, ssbOffset: ssbOffsetHz, scs: ssbScsHz / 1e3 });
    const good = blocks.filter((block) => says(block, capture.blocks[0])).length;
    [right, wrong] = [right + Math.min(1, good), wrong + blocks.length - Math.min(1, good)];
  }
  const isEnough = snrDb < WEAK_SNRS_DB[0] || right >= TRIALS / 2;
  report(isEnough && wrong === 0, `${file} at ${snrDb} dB`, `${right} of ${TRIALS} right, ${wrong} wrong`);
}

export default async function cells(backend, { shared }) {
  for (const capture of JSON.parse(readShared(shared, 'data/captures/captures.json')).captures) {
    const bytes = readFileSync(sharedPath(shared, `data/captures/${capture.file}`));
    await checkAsPublished(backend, bytes, capture);
    for (const snrDb of capture.noiseAtZeroDb ? WEAK_SNRS_DB : []) await checkWeakened(backend, bytes, capture, snrDb);
  }
  const noise = addNoise(new Float32Array(2 * 38.4e6), 1, 1);
  const { blocks } = await findCells(noise, { backend, sampleRate: 3.84e6, centreFrequency: 2134.85e6 });
  report(blocks.length === 0, '10 s of noise', `${blocks.length} blocks`);
}
