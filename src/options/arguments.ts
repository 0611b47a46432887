import { InputError } from './errors.js';

/** Spread, a number or a promise would pass for no options at all, and the defaults would be used in silence. */
export function checkIsOptions(options: unknown): void {
  const isObject = typeof options === 'object' && options !== null;
  if (isObject && 'then' in options) throw new InputError('the options are still a promise: await them');
  const isList = Array.isArray(options) || ArrayBuffer.isView(options);
  if (isObject && !isList) return;
  const found = isList ? 'an array' : typeof options === 'string' ? JSON.stringify(options) : String(options);
  throw new InputError(
    `the options cannot be ${found}: pass one object that names them, as in makeCode({ n: 64, k: 32 })`,
  );
}
