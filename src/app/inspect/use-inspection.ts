import { proxy } from 'comlink';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Note } from '../../options/errors.js';
import type { EngineChoice } from '../engine/backends.js';
import { engine } from '../engine/client.js';
import type { FrameRequest, Inspection } from '../engine/inspect.js';

interface Answer {
  /** The request that it answers. */
  key: string;
  inspection?: Inspection;
  error?: Note;
}

export interface InspectionWork {
  inspection?: Inspection;
  /** The inspection is that of an earlier request, while the new one is worked on. */
  isStale: boolean;
  error?: Note;
  isBusy: boolean;
  /** The frames searched so far, while a search goes on. */
  searched?: number;
  /** The index of the next frame that fails, unless the search is stopped. */
  search(): Promise<number | undefined>;
  stop(): void;
  retry(): void;
}

/** The inspection of a request. A new request ends the work on the last. */
export function useInspection(request: FrameRequest | undefined, choice: EngineChoice): InspectionWork {
  const [answer, setAnswer] = useState<Answer>();
  const [searched, setSearched] = useState<number>();
  const [tries, setTries] = useState(0);
  const latest = useRef(0);
  const key = JSON.stringify([request, choice, tries]);
  const isStale = request !== undefined && answer?.key !== key;

  /** Whatever earlier work still reports is ignored. */
  function endWork(): number {
    setSearched(undefined);
    void engine.stop('inspect');
    return ++latest.current;
  }

  useEffect(() => {
    if (!request) return;
    const own = endWork();
    void engine.inspect(choice, request).then((outcome) => {
      if (own !== latest.current || 'stopped' in outcome) return;
      setAnswer('value' in outcome ? { key, inspection: outcome.value } : { key, error: outcome.error.note });
    });
  }, [key]);

  async function search(): Promise<number | undefined> {
    const own = endWork();
    setSearched(0);
    const outcome = await engine.nextFailed(
      choice,
      request!,
      proxy((frames: number) => own === latest.current && setSearched(frames)),
    );
    if (own !== latest.current) return undefined;
    endWork();
    if ('error' in outcome) setAnswer({ key, error: outcome.error.note });
    return 'value' in outcome ? outcome.value : undefined;
  }

  function stop(): void {
    endWork();
    if (isStale) setAnswer({ key });
  }

  return {
    ...{ isStale, searched, search, stop },
    inspection: request && answer?.inspection,
    error: isStale ? undefined : answer?.error,
    isBusy: isStale || searched !== undefined,
    retry: () => setTries(tries + 1),
  };
}
