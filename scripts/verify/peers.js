// Every curve file of AFF3CT's in a folder, run from its own command line at two points.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';
import { makeCode, simulate } from '../../dist/node/index.js';
import { translateCurve } from '../aff3ct-command.js';
import { report, sharedPath, SIGMAS } from '../verify-support.js';

const ALLOWANCE = 0.15;
const ERRORS = 300;
const FIRST_FER = 0.3;
/** The second point is the lowest that takes about this much work, in bits decoded by SC. */
const WORK = 2e8;

const { parseTrace } = (
  await runnerImport(fileURLToPath(new URL('../../src/formats/documents/aff3ct-trace.ts', import.meta.url)), {
    configFile: false,
  })
).module;

const ferOf = ({ frameErrors, frames }) => frameErrors / frames;

/** Roughly what it takes to find one frame error. */
function workForError({ decoder, list = 0, iterations = 1, flips = 0, earlyStop = true, quantize }, e, fer) {
  const retries = (list + flips) * (earlyStop ? Math.min(1, 3 * Math.sqrt(fer)) : 1);
  return (e * (quantize ? 3 : 1) * (iterations * (decoder === 'scan' ? 2 : 1) + retries)) / fer;
}

function choosePoints(points, options, e) {
  const distance = (point) => Math.abs(Math.log(ferOf(point) / FIRST_FER));
  const first = points.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const lower = points.filter((point) => ferOf(point) < ferOf(first) / 2).sort((a, b) => ferOf(b) - ferOf(a));
  const second = lower.findLast((point) => ERRORS * workForError(options, e, ferOf(point)) <= WORK) ?? lower[0];
  if (!second) throw new Error('it has no two points far enough apart');
  return [first, second];
}

const sets = new Map();

/** AFF3CT shortens at the end, and ranks the mother code's bit channels as if it did not. */
async function informationSet(design, e, size) {
  const key = JSON.stringify([design, e, size]);
  for (let k = size; !sets.has(key);) {
    const mother = await makeCode({ n: 2 ** Math.ceil(Math.log2(e)), k, ...design });
    const sent = mother.informationSet.filter((bit) => bit < e);
    if (sent.length === size) sets.set(key, sent);
    k += size - sent.length;
  }
  return sets.get(key);
}

async function comparePoint(backend, { options, e, crcBits, design }, point) {
  const { ebn0Db: ebn0, erasure, crossover } = point;
  const n = 2 ** Math.ceil(Math.log2(e));
  const designVariance = erasure ? -0.5 / Math.log(erasure) : e / (2 * options.k * 10 ** (ebn0 / 10));
  const construction = crossover
    ? design.construction
    : await informationSet({ designVariance, ...design }, e, options.k + crcBits);
  const theirs = ferOf(point);
  const code = { n, ...(e < n && { e, rateMatching: 'shorten' }), construction };
  const stop = { errors: ERRORS, frames: Math.ceil((3 * ERRORS) / theirs) };
  const [ours] = (await simulate({ backend, ...options, ...code, ebn0, erasure, crossover, ...stop })).points;
  const error = Math.hypot(...[ours, point].map((one) => Math.sqrt((ferOf(one) * (1 - ferOf(one))) / one.frames)));
  return {
    holds: Math.abs(ferOf(ours) - theirs) <= SIGMAS * error + ALLOWANCE * theirs,
    detail: `at ${ebn0 ?? erasure ?? crossover} ${ferOf(ours).toExponential(2)} against ${theirs.toExponential(2)} (×${(ferOf(ours) / theirs).toFixed(2)})`,
  };
}

async function compareFile(backend, path) {
  const text = readFileSync(path, 'utf8');
  const curve = translateCurve(text);
  const counted = parseTrace(text, path).points.filter(({ frameErrors }) => frameErrors > 0);
  const results = [];
  for (const point of choosePoints(counted, curve.options, curve.e))
    results.push(await comparePoint(backend, curve, point));
  return { holds: results.every(({ holds }) => holds), detail: results.map(({ detail }) => detail).join('; ') };
}

export default async function peers(backend, { shared }) {
  const folder = sharedPath(shared, 'data/aff3ct/curves');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.txt'));
  let holding = 0;
  for (const file of files.sort()) {
    const { holds, detail } = await compareFile(backend, join(folder, file)).catch((error) => ({
      holds: false,
      detail: error.message,
    }));
    report(holds, basename(file, '.txt'), detail);
    if (holds) holding++;
  }
  console.log(`${holding} of ${files.length} curves hold`);
}
