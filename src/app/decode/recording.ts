import { CAPTURE_SETTINGS, CELL_SEARCH_SETTINGS } from '../../decode/cells.js';
import { CELL_SETTINGS } from '../../decode/receiver.js';
import { SIGNAL_SETTINGS } from '../../decode/request.js';
import { type DecoderName, isToldNoise, takesLlrs } from '../../decoders/decoders.js';
import { DECODER_SETTINGS } from '../../decoders/settings.js';
import { CODE_SETTINGS } from '../../design/code-settings.js';
import { optionsOfCode } from '../../design/resolve-code.js';
import { READING_SETTINGS, RECORDING_SETTINGS, SAMPLE_SETTINGS, SET_SETTINGS } from '../../formats/settings.js';
import { bitsSent, DECODER_NAMES, parseCodeFile, type PolarCode } from '../../index.js';
import { NOISE_SETTINGS } from '../../link/noise.js';
import { oneOf, onOrOff } from '../../options/values.js';
import { isJson } from '../../plot/curves.js';
import { textOf } from '../components/widgets.js';
import type { FileRequest, SearchRequest } from '../engine/dropped-file.js';
import { completed, fieldsOf, optionsOf, type Settings, settingsOf } from '../fields/field.js';

const { fill, ...codeSettings } = CODE_SETTINGS;

export const CODE_FIELDS = fieldsOf(codeSettings, {
  designVariance: '0.5',
  permutation: 'none',
  construction: 'default',
});

/** For a dropped list of bit channels. */
export const SET_FIELDS = fieldsOf({ ...SET_SETTINGS, fill: { ...fill, applies: undefined } }).map((field) => ({
  ...field,
  isRare: field.kind === 'text',
}));

const { decoder, ...tuning } = DECODER_SETTINGS;

export const DECODER_FIELDS = fieldsOf({
  // The page takes no file of true noise levels.
  decoder: { ...decoder, type: oneOf(DECODER_NAMES.filter((name) => !isToldNoise(name))), whenAbsent: 'default' },
  ...CELL_SETTINGS,
  ...tuning,
});

export const READING_FIELDS = fieldsOf({
  ...SIGNAL_SETTINGS,
  noise: {
    type: NOISE_SETTINGS.variance.type,
    whenAbsent: 'estimate it',
    label: 'Starting noise',
    isRare: true,
    help: 'The variance at amplitude 1, or for bits the crossover probability.',
  },
  ...SAMPLE_SETTINGS,
  ...READING_SETTINGS,
  ...RECORDING_SETTINGS,
});

export const RAW_FIELDS = fieldsOf({
  raw: {
    type: onOrOff,
    default: false,
    label: 'A raw 5G recording',
    help: 'The file is I/Q from a radio. It is searched for cells, and their MIBs are read.',
  },
});
export const SEARCH_FIELDS = fieldsOf(CELL_SEARCH_SETTINGS);
/** Each is one of `READING_FIELDS`, under the name that suits a recording. */
export const CAPTURE_FIELDS = fieldsOf(CAPTURE_SETTINGS);

export const DECODING_FIELDS = [
  ...RAW_FIELDS,
  ...SEARCH_FIELDS,
  ...CODE_FIELDS,
  ...SET_FIELDS,
  ...DECODER_FIELDS,
  ...READING_FIELDS,
];

// The state of the Decode view. The form, the request and so the result all follow from it.

/** A saved code, which is the whole code, or an order or a list of bit channels, which is only its construction. */
export interface HeldCode {
  file: File;
  saved?: PolarCode;
}

export interface Recording {
  form: Settings;
  /** The samples. A SigMF recording is two files. */
  files?: File[];
  gains?: File;
  code?: HeldCode;
}

export const emptyRecording = (form: Settings = {}): Recording => ({ form: completed(DECODING_FIELDS, form) });

export async function holdCode(file: File): Promise<HeldCode> {
  const text = await textOf(file);
  return { file, saved: isJson(text) ? parseCodeFile(text, file.name) : undefined };
}

export const hasSet = ({ code }: Recording): boolean =>
  code !== undefined && !code.saved && !/\.pc$/i.test(code.file.name);

/** The fields that the held code settles, with what they then show. */
export function lockedFields({ code }: Recording): Settings {
  if (!code) return {};
  const { saved } = code;
  if (!saved) return { construction: 'from the file' };
  const shown = settingsOf(CODE_FIELDS, { ...optionsOfCode(saved), e: bitsSent(saved) });
  const fromFile = (key: string): [string, string] => [key, 'from the file'];
  return completed(CODE_FIELDS, {
    ...Object.fromEntries(['construction', 'permutation', 'design-variance'].map(fromFile)),
    ...shown,
  });
}

/** The form as it is shown and used. */
export const shownForm = (recording: Recording): Settings => ({ ...recording.form, ...lockedFields(recording) });

/** Completes a change with what it implies: PBCH is sent as QPSK, and only some decoders take LLRs. */
export function withImplied(before: Settings, change: Settings): Settings {
  const { nr, modulation, decoder } = { ...before, ...change };
  const implied: Settings = {};
  if (nr === 'pbch' && before.nr !== 'pbch' && modulation === '') implied.modulation = 'qpsk';
  if (change.input === 'llr' && decoder && !takesLlrs(decoder as DecoderName)) implied.decoder = '';
  return { ...change, ...implied };
}

/** Throws if a field's text cannot be read. */
export function requestOf(recording: Recording): FileRequest | undefined {
  const { files, gains, code } = recording;
  const form = shownForm(recording);
  const options = {
    code: code?.saved
      ? {}
      : optionsOf<FileRequest['code']>(CODE_FIELDS, { ...form, ...(code && { construction: '' }) }),
    set: hasSet(recording) ? optionsOf<FileRequest['set']>(SET_FIELDS, form) : {},
    decoder: optionsOf<FileRequest['decoder']>(DECODER_FIELDS, form),
    reading: optionsOf<FileRequest['reading']>(READING_FIELDS, form),
  };
  return (
    files && {
      files,
      gainsFile: gains,
      codeFile: code && { file: code.file, isSaved: Boolean(code.saved) },
      ...options,
    }
  );
}

export const isRaw = ({ form }: Recording): boolean => form.raw === '1';

/** The same for a raw recording. */
export function searchOf({ files, form }: Recording): SearchRequest | undefined {
  const options = optionsOf<SearchRequest['options']>([...SEARCH_FIELDS, ...CAPTURE_FIELDS], form);
  return files && { files, options };
}

/** Files that were dropped together, sorted by their names. Those that no name explains are left unused. */
export function sortFiles(dropped: File[]): { files?: File[]; gains?: File; code?: File; unused: File[] } {
  const code = dropped.find(({ name }) => /\.(json|pc)$/i.test(name));
  const rest = dropped.filter((file) => file !== code);
  const named = rest.filter(({ name }) => /gain|csi|fading|(^|[^a-z])h([^a-z]|$)/i.test(name.replace(/\.[^.]*$/, '')));
  const gains = named.length === 1 && rest.length > 1 && !/\.sigmf-/.test(named[0].name) ? named[0] : undefined;
  const others = rest.filter((file) => file !== gains);
  const stemOf = ({ name }: File): string => name.replace(/\.sigmf-(meta|data)$/, '');
  const files = others.filter((file) => stemOf(file) === stemOf(others[0]));
  return {
    files: files.length > 0 ? files : undefined,
    gains,
    code,
    unused: others.filter((file) => !files.includes(file)),
  };
}
