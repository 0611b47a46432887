import type { Field } from './fields/field.js';

/** Flags whose place on the page is not a field of that name. */
const OTHER_PLACES: Partial<Record<string, string>> = {
  'input-format': '“Format”',
  crossover: '“Starting noise”',
  'channel-gains': 'a file of channel gains',
  trace: 'a file dropped under “Channel”',
  code: 'a saved code',
};

/** The library's messages name the command's flags. The page names its fields instead. */
export function inPageWords(message: string, fields: Field[]): string {
  return message.replace(/(?<![\w"-])--([a-z][a-z\d-]*)/g, (_, key: string) => {
    const label = fields.find((field) => field.key === key)?.label;
    return label ? `“${label}”` : (OTHER_PLACES[key] ?? key.replaceAll('-', ' '));
  });
}
