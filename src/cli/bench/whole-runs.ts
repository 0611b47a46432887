import type { DecoderName } from '../../decoders/decoders.js';
import type { EngineOptions } from '../../engine/settings.js';
import { simulate } from '../../simulate/simulate.js';
import { interruption, showProgress } from '../terminal.js';
import { spreadOf } from './measure.js';
import type { BenchReport } from './report.js';

// Whole runs of `simulate`, each on a GPU back end of its own: they show how soon the scheduler finds its pace.

type Ratios = BenchReport['ratios'];

const FRESH_SECONDS = 4;
const SLOW_READ_BACK = { milliseconds: 100, seconds: 12 };

async function speedOf(engine: EngineOptions, decoder: DecoderName, time: number): Promise<number> {
  showProgress(0, `a whole run of ${decoder}`);
  const { points } = await simulate({ ...engine, decoder, variance: 0.5, time, signal: interruption });
  return points[0].frames / points[0].seconds;
}

async function freshRuns(engine: EngineOptions, rounds: number): Promise<Ratios> {
  const ratios = [];
  for (let round = 0; round < rounds; round++)
    ratios.push((await speedOf(engine, 'w2scan', FRESH_SECONDS)) / (await speedOf(engine, 'scan', FRESH_SECONDS)));
  return [
    { name: `w2scan ÷ scan, each in a fresh run of ${FRESH_SECONDS} s`, backend: 'gpu', ratio: spreadOf(ratios) },
  ];
}

async function slowReadBacks(engine: EngineOptions): Promise<Ratios> {
  const { milliseconds, seconds } = SLOW_READ_BACK;
  const ratios: Ratios = [];
  for (const decoder of ['swscan', 'w2scan'] as const) {
    const slowed = await speedOf({ ...engine, readBackDelay: milliseconds }, decoder, seconds);
    const name = `${decoder} with ${milliseconds} ms added to each read-back ÷ without, ${seconds} s`;
    ratios.push({ name, backend: 'gpu', ratio: spreadOf([slowed / (await speedOf(engine, decoder, seconds))]) });
  }
  return ratios;
}

export const WHOLE_RUNS: Record<string, (engine: EngineOptions, rounds: number) => Promise<Ratios>> = {
  fresh: freshRuns,
  'slow-read-back': slowReadBacks,
};
