import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../dist/node/index.js';

/** "Within sampling error" is within this many standard errors of the difference. */
export const SIGMAS = 3;

export function report(passed, name, detail) {
  console.log(`${passed ? 'ok    ' : 'FAILED'} ${name}: ${detail}`);
  if (!passed) process.exitCode = 1;
}

export function compareRates(name, events, frames, theirEvents, theirFrames, allowance = 0) {
  const [ours, theirs] = [events / frames, theirEvents / theirFrames];
  const error = Math.sqrt((ours * (1 - ours)) / frames + (theirs * (1 - theirs)) / theirFrames);
  const detail = `${ours.toExponential(2)} against ${theirs.toExponential(2)} (${((ours - theirs) / error).toFixed(1)} σ)`;
  report(Math.abs(ours - theirs) <= SIGMAS * error + allowance * theirs, name, detail);
}

export async function compareCurve(backend, name, options, published, allowance) {
  for (const [ebn0, theirErrors, theirFrames] of published) {
    const { points } = await simulate({ backend, ...options, ebn0, errors: theirErrors < 500 ? 200 : 500 });
    compareRates(`${name}, ${ebn0} dB`, points[0].frameErrors, points[0].frames, theirErrors, theirFrames, allowance);
  }
}

/** The path of a file in the folder of outside data that `--shared` names. */
export function sharedPath(shared, path) {
  if (!shared) throw new Error(`this suite needs ${path}: name the folder that holds it with --shared PATH`);
  return join(shared, path);
}

export const readShared = (shared, path) => readFileSync(sharedPath(shared, path), 'utf8');
