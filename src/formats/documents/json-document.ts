import type { z } from 'zod';
import { InputError, messageOf } from '../../options/errors.js';

/** No document needs more, and code that walks one may use the stack. */
const MAX_DEPTH = 32;

function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}

/** Reads a document of any format from 1 to `format`. @internal */
export function parseDocument<Parsed>(text: string, what: string, format: number, schema: z.ZodType<Parsed>): Parsed {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new InputError(
      `it is no ${what} file, or is cut off (${messageOf(error).replace(/\s+/g, ' ')}): give one that w2scan saved`,
    );
  }
  if (isTooDeep(json))
    throw new InputError(
      `it is nested more than ${MAX_DEPTH} deep, which no ${what} file is: give one that w2scan saved`,
    );
  if (typeof json?.format === 'number' && json.format > format) {
    throw new InputError(
      `it has format ${json.format}, from a newer version of w2scan, and this one reads up to ${format}: upgrade w2scan`,
    );
  }
  if (typeof json?.format !== 'number' || !Number.isInteger(json.format) || json.format < 1)
    throw new InputError(`it is no ${what} file, for it has no format version: give one that w2scan saved`);
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`it is no valid ${what} file (${path.join('.')}: ${message}): give one that w2scan saved`);
}

/** A value as the JSON that w2scan saves: indented, with each list of numbers on one line. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]*\]/g, (list) => list.replace(/\s/g, '').replaceAll(',', ', '))}\n`;
}
