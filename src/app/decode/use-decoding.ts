import { proxy } from 'comlink';
import { useEffect, useState } from 'preact/hooks';
import type { EngineChoice } from '../engine/backends.js';
import { engine } from '../engine/client.js';
import type { SearchedFile, ShownFile } from '../engine/dropped-file.js';
import { DECODING_FIELDS } from '../fields/decoding.js';
import { fieldError, type FieldError } from '../form-values.js';
import { isRaw, requestOf, searchOf, shownForm, type Recording } from './recording.js';

const TYPING_PAUSE_MS = 300;

export interface Decoding {
  result?: ShownFile | SearchedFile;
  /** Present while the work goes on. */
  fraction?: number;
  error?: FieldError;
}

/** What decoding this recording gives. A change ends the work for the one before, whose outcome is never shown. */
export function useDecoding(recording: Recording, choice: EngineChoice): Decoding {
  const [state, setState] = useState<Decoding & { recording?: Recording }>({});
  useEffect(() => {
    let isCurrent = true;
    const report = (decoding: Decoding): void => void (isCurrent && setState({ ...decoding, recording }));
    const fail = (error: unknown): void => report({ error: fieldError(error, DECODING_FIELDS, shownForm(recording)) });
    async function decode(): Promise<void> {
      const request = isRaw(recording) ? searchOf(recording) : requestOf(recording);
      if (!request) return report({});
      let isOver = false;
      const onProgress = proxy((fraction: number) => isOver || report({ fraction }));
      const outcome = await ('options' in request
        ? engine.searchFile(choice, request, onProgress)
        : engine.decodeFile(choice, request, onProgress));
      isOver = true;
      if ('error' in outcome) fail(outcome.error);
      if ('value' in outcome) report({ result: outcome.value });
    }
    const timer = setTimeout(() => decode().catch(fail), TYPING_PAUSE_MS);
    report({ fraction: recording.files && 0 });
    return () => {
      isCurrent = false;
      clearTimeout(timer);
      void engine.stop('decode');
    };
  }, [recording, JSON.stringify(choice)]);
  return state.recording === recording ? state : { fraction: recording.files && 0 };
}
