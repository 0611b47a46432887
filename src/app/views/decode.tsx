import { proxy } from 'comlink';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { SAMPLE_TYPES } from '../../io/raw.js';
import { FieldGroups } from '../components/form.js';
import { FileDrop, Problem } from '../components/widgets.js';
import { engine, engineChoice } from '../engine/client.js';
import type { DecodedFile, FileRequest } from '../engine/decode-file.js';
import { CHANNEL_FIELD, codeFields, tuningFields, type Field, type Settings } from '../fields.js';
import { completed, fieldError, optionsOf, type FieldError } from '../settings.js';
import { stored } from '../use-run.js';
import { DecodedFrames } from './decoded-frames.js';
import type { ViewProps } from './view.js';

const TYPING_PAUSE_MS = 300;

const CODE = codeFields('0.5', 'none');
const DECODER: Field[] = [
  {
    key: 'decoder',
    label: 'Decoder',
    kind: 'choice',
    choices: ['w2scan', 'hmm-scan', 'hmm-scl', 'swscan', 'scan', 'sc', 'scl'],
  },
  ...tuningFields('number'),
];
const READING: Field[] = [
  { key: 'input', label: 'The file holds', kind: 'choice', choices: ['samples', 'llr', 'bits'] },
  CHANNEL_FIELD,
  { key: 'gain', label: 'Gain', kind: 'number', placeholder: 'find it' },
  { key: 'offset', label: 'Offset', kind: 'number', placeholder: '0, or mid-scale' },
  { key: 'noise', label: 'Starting noise', kind: 'number', placeholder: 'estimate it' },
  { key: 'format', label: 'Format', kind: 'choice', choices: ['', 'raw'] },
  { key: 'sample-type', label: 'Sample type', kind: 'choice', choices: ['', ...SAMPLE_TYPES] },
  { key: 'column', label: 'Column', kind: 'text', placeholder: 'all of samples' },
  { key: 'frames-in', label: 'Frames in', kind: 'choice', choices: ['', 'rows', 'columns'] },
  { key: 'decimal', label: 'Decimal mark', kind: 'choice', choices: ['', 'point', 'comma'] },
  { key: 'variable', label: 'Variable', kind: 'text', placeholder: 'the only array' },
  { key: 'invert', label: 'Invert signs', kind: 'box' },
];
const FIELDS = [...CODE, ...DECODER, ...READING];

export function DecodeView({ settings }: ViewProps): JSX.Element {
  const [form, setForm] = useState(() =>
    completed(FIELDS, Object.fromEntries(new URLSearchParams(stored.read('decode') ?? ''))),
  );
  const [files, setFiles] = useState<File[]>();
  const [codeFile, setCodeFile] = useState<File>();
  const [decoded, setDecoded] = useState<DecodedFile>();
  const [fraction, setFraction] = useState<number>();
  const [error, setError] = useState<FieldError>();
  const choice = engineChoice(settings);

  async function decode(samples: File[]): Promise<void> {
    setDecoded(undefined);
    const request: FileRequest = {
      files: samples,
      codeFile,
      code: optionsOf(CODE, form),
      decoder: optionsOf(DECODER, form),
      reading: optionsOf(READING, form),
    };
    setFraction(0);
    const outcome = await engine.decodeFile(
      choice,
      request,
      proxy((done: number) => setFraction((now) => (now === undefined ? now : done))),
    );
    if ('stopped' in outcome) return;
    setFraction(undefined);
    if ('error' in outcome) throw outcome.error;
    setDecoded(outcome.value);
    setError(undefined);
  }

  useEffect(() => {
    const timer =
      files &&
      setTimeout(() => decode(files).catch((problem) => setError(fieldError(problem, FIELDS))), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [files, codeFile, form, JSON.stringify(choice)]);

  function change(next: Settings): void {
    setForm(next);
    stored.write('decode', String(new URLSearchParams(next)));
  }

  return (
    <div class="columns">
      <div class="controls card">
        <FileDrop
          label="Drop your samples here, or choose a file: CSV, text, .npy, .npz, .mat, raw or SigMF"
          multiple
          onFiles={setFiles}
        />
        <p class="hint">
          One frame of N values a row, with 0 sent as +1. The file is decoded on this computer, and goes nowhere else.
        </p>
        {fraction !== undefined && <progress aria-label="Decoding" value={fraction} />}
        <Problem message={error?.key ? 'A setting needs correcting: see the form.' : error?.message} />
      </div>
      <div class="output">{decoded && <DecodedFrames decoded={decoded} />}</div>
      <form class="side card" aria-label="Decoding" onSubmit={(event) => event.preventDefault()}>
        <FieldGroups groups={{ Code: CODE }} settings={form} error={error} onChange={change} />
        {codeFile ? (
          <ul class="chips">
            <li>
              <span>Code from {codeFile.name}</span>
              <button type="button" aria-label={`Remove ${codeFile.name}`} onClick={() => setCodeFile(undefined)}>
                ×
              </button>
            </li>
          </ul>
        ) : (
          <FileDrop label="Or drop a saved code or a .pc order" onFiles={([first]) => setCodeFile(first)} />
        )}
        <FieldGroups groups={{ Decoder: DECODER, File: READING }} settings={form} error={error} onChange={change} />
      </form>
    </div>
  );
}
