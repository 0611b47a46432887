import { z } from 'zod';
import { OPTIONAL_FIELDS } from '../code/define-code.js';
import { RATE_MATCHINGS } from '../code/pattern.js';
import { defineCode, type PolarCode } from '../code/polar-code.js';
import { NR_CHAINS } from '../nr/sizes.js';
import { blaming } from './byte-source.js';
import { formatJson, parseDocument } from './json-document.js';

// docs/codes.md specifies the code file.

const LATEST_FORMAT = 2;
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
  nr: z.enum(NR_CHAINS).optional(),
  e: count.optional(),
  rateMatching: z.enum(RATE_MATCHINGS).optional(),
  subBlocks: z.boolean().optional(),
  crcInit: count.optional(),
  crcOnes: count.optional(),
  crcMask: count.optional(),
  rnti: count.optional(),
  blind: z.boolean().optional(),
  scramble: count.optional(),
  scrambleOffset: count.optional(),
  precoder: z.string().optional(),
  parityChecks: z.array(z.number()).optional(),
  messageOrder: z.array(z.number()).optional(),
});

export function parseCodeFile(text: string, name = 'the code file'): PolarCode {
  return blaming(name, () => defineCode(parseDocument(text, 'code', LATEST_FORMAT, codeSchema)));
}

/** In the oldest format that holds the code, so that an older reader takes all that it can, and refuses the rest. */
export function formatCodeFile(code: PolarCode): string {
  const { informationSet, permutation, ...settings } = defineCode(code);
  const format = OPTIONAL_FIELDS.some((name) => name in settings) ? LATEST_FORMAT : 1;
  return formatJson({ format, kind: CODE_KIND, ...settings, informationSet, permutation });
}
