import { z } from 'zod';
import { decoderVariants } from '../../decoders/settings.js';
import { InputError } from '../../options/errors.js';
import { RESULTS_FORMAT, type Results } from '../../simulate/results/results.js';
import { thresholdResults, THRESHOLDS_KIND, type ThresholdResults } from '../../simulate/results/thresholds.js';
import { blaming } from '../byte-source.js';
import { parseDocument } from './json-document.js';
import { parseResults } from './results.js';

const schema = z.object({
  config: z.looseObject({ targetFer: z.number().positive().max(0.9) }),
  runs: z.array(z.unknown()).min(1),
});

/** The results of any run, with or without a target FER. Thresholds are worked out again from the counts. */
export function parseRun(text: string, name = 'the results'): Results | ThresholdResults {
  if (!text.includes(`"${THRESHOLDS_KIND}"`)) return parseResults(text, name);
  return blaming(name, () => {
    const { config, runs } = parseDocument(text, 'results', RESULTS_FORMAT, schema);
    const parsed = runs.map((run, i) => parseResults(JSON.stringify(run), `run ${i + 1}`));
    if (parsed.some((run) => !run.config.esn0 || decoderVariants(run.config).length > 1))
      throw new InputError('a run in it is not of one decoder against Es/N0: give a file that w2scan saved');
    return thresholdResults(config, parsed);
  });
}
