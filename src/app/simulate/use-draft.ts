import { useEffect, useMemo, useState } from 'preact/hooks';
import { stored } from '../storage.js';
import { experimentOf, queryOf, readQuery, type Draft, type FormExperiment } from './draft.js';

function storedDraft(): Draft {
  const query = location.search || (stored.read('settings') ?? '');
  const [name, packed] = ['trace-name', 'trace'].map((key) => stored.read(key));
  // The address cannot hold the extras, so they come back only with the settings that they were stored with.
  const extras = query === stored.read('settings', 'sessionStorage') && stored.read('extras', 'sessionStorage');
  return {
    settings: readQuery(query).settings,
    trace: name && packed ? { name, packed } : undefined,
    extras: extras ? JSON.parse(extras) : undefined,
  };
}

export interface DraftState {
  draft: Draft;
  experiment: FormExperiment;
  /** The parameters of the address that the page was opened with, and that it could not use. */
  unused: string[];
  /** Settings that the change leaves out keep their values. */
  change(change: Partial<Draft>): void;
}

/** The experiment in the form. The address and the browser's storage follow it. */
export function useDraft(hash: string): DraftState {
  const [draft, setDraft] = useState(storedDraft);
  const isOwnAddress = (): boolean => location.search === stored.read('settings', 'sessionStorage');
  const [unused, setUnused] = useState(() => (isOwnAddress() ? [] : readQuery(location.search).unused));
  const { settings, trace, extras } = draft;
  const query = queryOf(settings);
  useEffect(() => history.replaceState(null, '', query + location.hash), [query, hash]);

  function change(changed: Partial<Draft>): void {
    setUnused([]);
    setDraft((before) => {
      const next = { ...before, ...changed, settings: { ...before.settings, ...changed.settings } };
      // At once, so that a reload right after a change keeps it.
      history.replaceState(null, '', queryOf(next.settings) + location.hash);
      for (const where of ['localStorage', 'sessionStorage'] as const)
        stored.write('settings', queryOf(next.settings), where);
      stored.write('extras', JSON.stringify(next.extras) ?? '', 'sessionStorage');
      if (next.trace !== before.trace)
        stored.write('trace-name', stored.write('trace', next.trace?.packed ?? '') ? (next.trace?.name ?? '') : '');
      return next;
    });
  }

  return { draft, experiment: useMemo(() => experimentOf(draft), [settings, trace, extras]), unused, change };
}
