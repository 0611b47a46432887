import { NOISE_AXES } from '../channel/noise-points.js';
import { InputError, resolveConfig, type SimulationConfig } from '../index.js';
import { ENGINE_FIELDS, EXPERIMENT_FIELDS, PRESETS } from './fields/experiment.js';
import { applying, camelCase, type Field, type Settings } from './fields/field.js';
import { inPageWords } from './page-words.js';

// A form's text, and what it becomes: the library's options, the page's address and a command line.

const ALL_FIELDS = [...EXPERIMENT_FIELDS, ...ENGINE_FIELDS];

export interface FieldError {
  key?: string;
  message: string;
}

const emptyValue = ({ kind, choices }: Field): string => (kind === 'choice' ? choices![0] : '');

/** Every field's value. A choice that is not offered becomes the first. */
export function completed(fields: Field[], given: Partial<Settings>): Settings {
  const valueOf = (field: Field): string => {
    const value = given[field.key] ?? '';
    if (field.kind === 'many')
      return value
        .split(',')
        .filter((name) => field.choices!.includes(name))
        .join(',');
    if (field.kind === 'box') return value === '1' ? value : '';
    return field.kind === 'choice' && !field.choices!.includes(value) ? emptyValue(field) : value;
  };
  return Object.fromEntries(fields.map((field) => [field.key, valueOf(field)]));
}

export const isChanged = (field: Field, settings: Settings): boolean =>
  settings[field.key].trim() !== emptyValue(field);

function changedFields(fields: Field[], settings: Settings): Field[] {
  return applying(fields, settings).filter((field) => isChanged(field, settings));
}

/** The fields that are filled in, under the library's names. Whether the values make sense is the library's to say. */
export function optionsOf<Options>(fields: Field[], settings: Settings): Options {
  const entries = changedFields(fields, settings).map(({ key, name, read }) => [name, read(settings[key].trim())]);
  return Object.fromEntries(entries);
}

export function fieldError(error: unknown, fields: Field[], settings: Settings): FieldError {
  const { message, setting = '' } = error as InputError;
  const wanted = NOISE_AXES.some((axis) => axis === setting) ? 'noise' : camelCase(setting);
  const field = applying(fields, settings).find(({ key }) => camelCase(key) === wanted);
  return { key: field?.key, message: inPageWords(message, fields) };
}

/** A dropped file of noise powers, packed as a config holds them. It is too long for the address. */
export interface Trace {
  name: string;
  packed: string;
}

export type Experiment = { config: SimulationConfig; error?: undefined } | { config?: undefined; error: FieldError };

export function experimentOf(settings: Settings, trace?: Trace): Experiment {
  try {
    const {
      axis = 'variance',
      noise,
      decoder,
      ...options
    } = optionsOf<Record<string, never>>(EXPERIMENT_FIELDS, settings);
    if (!decoder) throw new InputError('no decoder is ticked: tick at least one', 'decoder');
    if (!noise) throw new InputError('there is no noise level: give a list, such as 0.5,0.6', 'noise');
    return {
      config: resolveConfig({
        ...options,
        decoder,
        [camelCase(axis)]: noise,
        trace: settings.profile === 'trace' ? trace?.packed : undefined,
      }),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error: fieldError(error, EXPERIMENT_FIELDS, settings) };
  }
}

/** Only for settings that {@link experimentOf} accepts: their values hold nothing that a shell would act on. */
export function commandLine(settings: Settings, backend?: string, trace?: Trace): string {
  const shown = { ...settings, backend: backend ?? settings.backend };
  const flags = changedFields(ALL_FIELDS, shown).flatMap(({ key, kind }) => {
    const value = (shown as Settings)[key].replace(/\s/g, '').replaceAll('−', '-');
    return key === 'axis' ? [] : kind === 'box' ? `--${key}` : `--${key === 'noise' ? settings.axis : key} ${value}`;
  });
  if (trace && settings.profile === 'trace')
    flags.push(`--trace ${/^\w[\w.-]*$/.test(trace.name) ? trace.name : 'FILE'}`);
  return ['w2scan simulate', ...flags].join(' ');
}

export function queryOf(settings: Settings): string {
  const changed = ALL_FIELDS.filter((field) => settings[field.key] !== emptyValue(field));
  const query = new URLSearchParams(changed.map(({ key }) => [key, settings[key]]));
  return `?${query}`.replaceAll('%2C', ',').replaceAll('%3A', ':');
}

export function withPreset(settings: Settings, name: string): Settings {
  return { ...settings, ...completed(EXPERIMENT_FIELDS, PRESETS[name]) };
}

/** An address that names no experiment starts from the first preset. */
export function settingsOfQuery(query: string): Settings {
  const given = Object.fromEntries(new URLSearchParams(query));
  const hasExperiment = EXPERIMENT_FIELDS.some(({ key }) => key in given);
  return completed(ALL_FIELDS, { ...(!hasExperiment && Object.values(PRESETS)[0]), ...given });
}
