import { proxy } from 'comlink';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { FieldGroup } from '../components/form.js';
import { FileDrop, FileSlot, Problem } from '../components/widgets.js';
import { engine, engineChoice } from '../engine/client.js';
import type { DecodedFile, FileRequest } from '../engine/decode-file.js';
import type { EXAMPLES } from '../engine/examples.js';
import { CODE_FIELDS, DECODER_FIELDS, DECODING_FIELDS, READING_FIELDS, SET_FIELDS } from '../fields/decoding.js';
import type { Settings } from '../fields/field.js';
import { completed, fieldError, optionsOf, type FieldError } from '../settings.js';
import { stored } from '../use-run.js';
import { DecodedFrames } from './decoded-frames.js';
import type { ViewProps } from './view.js';

const TYPING_PAUSE_MS = 300;

export function DecodeView({ settings }: ViewProps): JSX.Element {
  const [form, setForm] = useState(() =>
    completed(DECODING_FIELDS, Object.fromEntries(new URLSearchParams(stored.read('decode') ?? ''))),
  );
  const [files, setFiles] = useState<File[]>();
  const [gainsFile, setGainsFile] = useState<File>();
  const [codeFile, setCodeFile] = useState<File>();
  const [decoded, setDecoded] = useState<DecodedFile>();
  const [fraction, setFraction] = useState<number>();
  const [error, setError] = useState<FieldError>();
  const choice = engineChoice(settings);
  const hasSet = codeFile !== undefined && !/\.(json|pc)$/i.test(codeFile.name);

  async function decode(samples: File[]): Promise<void> {
    setDecoded(undefined);
    const request: FileRequest = {
      ...{ files: samples, gainsFile, codeFile },
      code: optionsOf(CODE_FIELDS, form),
      set: hasSet ? optionsOf(SET_FIELDS, form) : {},
      decoder: optionsOf(DECODER_FIELDS, form),
      reading: optionsOf(READING_FIELDS, form),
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
      setTimeout(
        () => decode(files).catch((problem) => setError(fieldError(problem, DECODING_FIELDS, form))),
        TYPING_PAUSE_MS,
      );
    return () => clearTimeout(timer);
  }, [files, gainsFile, codeFile, form, JSON.stringify(choice)]);

  function change(next: Settings): void {
    setForm(next);
    stored.write('decode', String(new URLSearchParams(next)));
  }

  // An example's settings are not stored, so a reload brings back the user's own.
  async function tryExample(name: keyof typeof EXAMPLES): Promise<void> {
    const outcome = await engine.example(choice, name);
    if ('error' in outcome) setError(outcome.error);
    if (!('value' in outcome)) return;
    setForm(completed(DECODING_FIELDS, outcome.value.settings));
    setFiles([outcome.value.samples]);
    setGainsFile(outcome.value.gains);
    setCodeFile(undefined);
  }

  const shared = { settings: form, error, onChange: change };
  return (
    <div class="columns">
      <div class="controls card">
        <FileDrop
          label="Drop your samples here, or choose a file: CSV, text, .npy, .npz, .mat, raw or SigMF"
          multiple
          onFiles={setFiles}
        />
        <div class="toolbar">
          <p class="hint grow">
            A frame a row, or one long series, at any scale. The file is decoded on this computer, and goes nowhere
            else.
          </p>
          <button type="button" onClick={() => tryExample('driftingNoise')}>
            Try an example
          </button>
          <button type="button" onClick={() => tryExample('broadcast')}>
            Try 5G PBCH
          </button>
        </div>
        {fraction !== undefined && <progress aria-label="Decoding" value={fraction} />}
        <Problem message={error?.key ? 'A setting needs correcting: see the form.' : error?.message} />
      </div>
      <div class="output">{decoded && <DecodedFrames decoded={decoded} />}</div>
      <form class="side card" aria-label="Decoding" onSubmit={(event) => event.preventDefault()}>
        <FieldGroup title="Code" fields={[...CODE_FIELDS, ...(hasSet ? SET_FIELDS : [])]} {...shared}>
          <FileSlot
            label="Or drop a saved code, an order or a list"
            held="Code from"
            name={codeFile?.name}
            onFile={setCodeFile}
          />
        </FieldGroup>
        <FieldGroup title="Decoder" fields={DECODER_FIELDS} {...shared} />
        <FieldGroup title="File" fields={READING_FIELDS} {...shared}>
          <FileSlot
            label="Drop channel gains, if you have them"
            held="Gains from"
            name={gainsFile?.name}
            onFile={setGainsFile}
          />
        </FieldGroup>
      </form>
    </div>
  );
}
