import { z } from 'zod';
import { defineCode, type PolarCode } from '../code/polar-code.js';
import { blaming } from './byte-source.js';
import { formatJson, parseDocument } from './json-document.js';

// docs/formats.md specifies the code file.

const CODE_FORMAT = 1;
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
});

export function parseCodeFile(text: string, name = 'the code file'): PolarCode {
  return blaming(name, () => defineCode(parseDocument(text, 'code', CODE_FORMAT, codeSchema)));
}

export function formatCodeFile(code: PolarCode): string {
  const { informationSet, permutation, ...settings } = defineCode(code);
  return formatJson({ format: CODE_FORMAT, kind: CODE_KIND, ...settings, informationSet, permutation });
}
