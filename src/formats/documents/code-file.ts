import { z } from 'zod';
import { CODE_FIELDS } from '../../code/code-fields.js';
import { defineCode, OPTIONAL_FIELDS } from '../../code/define-code.js';
import type { PolarCode } from '../../code/polar-code.js';
import { checkOptions, pickSettings } from '../../options/setting.js';
import { blaming } from '../byte-source.js';
import { formatJson, parseDocument } from './json-document.js';

// docs/codes.md specifies the code file.

const LATEST_FORMAT = 3;
/** A reader of format 2 would pass over these, and make another code. */
const FORMAT_3_FIELDS = ['unsent', 'frozenValues', 'inputInterleaver', 'channelInterleaver', 'rateRecovered'];
const CODE_KIND = 'w2scan-code';

const count = z.int().min(0);

const codeSchema = z.object({
  kind: z.literal(CODE_KIND),
  n: count,
  k: count,
  crc: z.string(),
  systematic: z.boolean(),
  bitReversed: z.boolean(),
  informationSet: z.array(z.number()),
  permutation: z.array(z.number()).nullable(),
  ...Object.fromEntries(Object.keys(CODE_FIELDS).map((name) => [name, z.unknown().optional()])),
  blind: z.boolean().optional(),
  parityChecks: z.array(z.number()).optional(),
  messageOrder: z.array(z.number()).optional(),
});

/** Reads and checks the text of a saved code. `name` is what an error calls the file. */
export function parseCodeFile(text: string, name = 'the code file'): PolarCode {
  return blaming(name, () => {
    const saved = parseDocument(text, 'code', LATEST_FORMAT, codeSchema);
    return defineCode({ ...saved, ...checkOptions(CODE_FIELDS, pickSettings(saved, CODE_FIELDS)) });
  });
}

/** In the oldest format that holds the code, so that an older reader takes all that it can, and refuses the rest. */
export function formatCodeFile(code: PolarCode): string {
  const { informationSet, permutation, ...settings } = defineCode(code);
  const has = (fields: readonly string[]): boolean => fields.some((name) => name in settings);
  const format = has(FORMAT_3_FIELDS) ? LATEST_FORMAT : has(OPTIONAL_FIELDS) ? 2 : 1;
  return formatJson({ format, kind: CODE_KIND, ...settings, informationSet, permutation });
}
