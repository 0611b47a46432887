import { DECODE_SETTINGS } from '../decode/request.js';
import { NOISE_AXES } from '../link/noise-points.js';
import { dashed } from '../options/setting.js';
import { EXPERIMENT_SETTINGS } from '../simulate/config/experiment.js';
import type { Field } from './fields/field.js';

/** Flags whose place on the page is not a field of that name. */
const OTHER_PLACES: Partial<Record<string, string>> = {
  'input-format': '“Format”',
  crossover: '“Starting noise”',
  'channel-gains': 'a file of channel gains',
  trace: 'a file dropped under “Channel”',
  code: 'a saved code',
};

/** The one field of noise stands for all of the library's ways to give it. */
export function fieldOfSetting(fields: Field[], setting = ''): Field | undefined {
  const wanted = NOISE_AXES.some((axis) => axis === setting) ? 'noise' : dashed(setting);
  return fields.find(({ name }) => dashed(name) === wanted);
}

/** The library's messages name options and flags. The page names its fields instead. `setting` is the one at fault. */
export function inPageWords(message: string, fields: Field[], setting?: string): string {
  const labelOf = (key: string): string | undefined => {
    const field = fields.find((field) => field.key === key || dashed(field.name) === key);
    return field && `“${field.label}”`;
  };
  const inWords = (key: string): string => labelOf(key) ?? key.replaceAll('-', ' ');
  const atFault = fieldOfSetting(fields, setting);
  const [first] = message.split(' ');
  const named =
    atFault && dashed(first) === dashed(setting!) ? `“${atFault.label}”${message.slice(first.length)}` : message;
  const isOption = (name: string): boolean =>
    name in EXPERIMENT_SETTINGS || name in DECODE_SETTINGS || labelOf(dashed(name)) !== undefined;
  return named
    .replace(/(?<![\w"-])--([a-z][a-z\d-]*)/g, (_, key: string) => labelOf(key) ?? OTHER_PLACES[key] ?? inWords(key))
    .replace(/(?<![\w"-])[a-z]+[A-Z]\w*(?![\w"-]|\.\w)/g, (name) => (isOption(name) ? inWords(dashed(name)) : name));
}
