type Where = 'localStorage' | 'sessionStorage';

const PREFIX = 'w2scan.';

function attempt<Value>(where: Where, use: (storage: Storage) => Value, otherwise: Value): Value {
  try {
    return use(window[where]);
  } catch {
    return otherwise;
  }
}

/** What the page keeps across reloads. Storage can be full or forbidden, and the page then works without it. */
export const stored = {
  read: (key: string, where: Where = 'localStorage'): string | null =>
    attempt(where, (storage) => storage.getItem(PREFIX + key), null),
  write: (key: string, text: string, where: Where = 'localStorage'): boolean =>
    attempt(where, (storage) => (storage.setItem(PREFIX + key, text), true), false),
  remove: (key: string, where: Where = 'localStorage'): void =>
    attempt(where, (storage) => storage.removeItem(PREFIX + key), undefined),
  keys: (): string[] =>
    attempt(
      'localStorage',
      (storage) => Object.keys(storage).flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : [])),
      [],
    ),
};
