// A user's own parts: a noise profile, a channel, an estimator or a decoder. Settings and saved files know a part only
// by its name and role. Jobs carry a reference to it, and the thread that runs a job looks the part up here.
import { InputError, messageOf, say } from './errors.js';
import { checkOptions, type CheckedOf, type SettingTable } from './setting.js';
import { oneOf, valueType, type ValueType } from './values.js';

/** The function that a part of each role has. */
const FUNCTIONS = { profile: 'variances', channel: 'llrs', estimator: 'estimate', decoder: 'decode' } as const;

export type PartRole = keyof typeof FUNCTIONS;
const PART_ROLES = Object.keys(FUNCTIONS) as PartRole[];
/** The role of each part that a run uses, by its name. */
export type PartRoles = Record<string, PartRole>;
/** The name of a user's part. The empty intersection keeps the built-in names in an editor's suggestions. */
export type OwnName = string & {};

export interface Part {
  name: string;
}

export interface PartReference extends Part {
  /** Set by the library's function that was given the part. */
  key?: string;
  /** The URL of the module that exports it. Without one, only the calling thread has the part. */
  module?: string;
  /** A hash of that module's files. */
  files?: string;
}

/** It must survive a flag's list, a file name and a CSV cell. */
const NAME = /^[\p{L}\d][\p{L}\d_.+-]{0,39}$/u;

const isPartName = (name: unknown): name is string =>
  typeof name === 'string' && NAME.test(name) && !(name in Object.prototype);

/** Undefined for anything that is not a part. */
function roleOf(value: unknown): PartRole | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  return PART_ROLES.find((role) => typeof (value as Record<string, unknown>)[FUNCTIONS[role]] === 'function');
}

export const isPart = (value: unknown): value is Part => roleOf(value) !== undefined;

/** The type of a setting that takes a built-in name, a part in one of these roles, or the name of such a part. */
export function nameOrPart<Name extends string, Own extends Part>(
  names: readonly Name[],
  ...roles: PartRole[]
): ValueType<Name | OwnName | Own, Name | OwnName> {
  return {
    ...oneOf(names),
    read: String,
    check(given, setting, options) {
      const known = Object.entries(options?.parts ?? {}).flatMap(([name, role]) => (roles.includes(role) ? name : []));
      const isObject = typeof given === 'object' && given !== null && !Array.isArray(given);
      if (!isObject && !known.includes(given as string)) return oneOf([...names, ...known]).check(given, setting);
      const { name, base } = (isObject ? given : { name: given }) as { name?: unknown; base?: unknown };
      const refuse = (problem: string): never => {
        throw new InputError(say`your own {${setting}} ${problem}`);
      };
      if (isObject && !roles.includes(roleOf(given)!))
        refuse(`needs a function named ${roles.map((role) => FUNCTIONS[role]).join(' or ')}: see docs/library.md`);
      if (!isPartName(name)) refuse('needs a name: give it up to 40 letters, digits, dashes and dots');
      if (names.includes(name as Name)) refuse(`has the built-in name ${name}: give it another`);
      if (roleOf(given) === 'estimator' && base !== 'scan') refuse(`${name} estimates for SCAN: give it base: 'scan'`);
      return name as string;
    },
  };
}

const isRoles = (given: unknown): boolean =>
  typeof given === 'object' &&
  Object.entries(given ?? [0]).every(([name, role]) => isPartName(name) && PART_ROLES.includes(role));

export const PART_SETTINGS = {
  parts: {
    type: valueType<PartRoles>(`names with their roles: ${PART_ROLES.join(', ')}`, isRoles),
    help: "The role of each user's part that a saved config names. The library fills it in.",
  },
} satisfies SettingTable;

/** The options that take a part. */
export const PART_OPTIONS = ['profile', 'channel', 'decoder'];

/** Whatever those options hold: names and parts. */
export const chosenIn = (options: object): unknown[] =>
  PART_OPTIONS.flatMap((name) => (options as Record<string, unknown>)[name]);

/** Checks options that may hold parts. Each part becomes its name, and `parts` has the roles of those in use. */
export function checkWithParts<Table extends SettingTable>(
  table: Table,
  options: { parts?: PartRoles },
): CheckedOf<Table> {
  const checked: { parts?: PartRoles } = checkOptions(table, options);
  const chosen = chosenIn(options);
  const own = chosen.filter(isPart);
  const twice = own.find((part) => own.some((other) => other !== part && other.name === part.name));
  if (twice) throw new InputError(`two of your own parts are named ${twice.name}: give each its own name`);
  const named = Object.entries(options.parts ?? {}).filter(([name]) => chosen.includes(name));
  const all = [...named, ...own.map((part) => [part.name, roleOf(part)])];
  if (all.length > 0) checked.parts = Object.fromEntries(all.sort());
  else delete checked.parts;
  return checked as CheckedOf<Table>;
}

/** The parts that this thread has, by key. One that the user's program has dropped may go. */
const held = new Map<string, WeakRef<Part>>();
const keys = new WeakMap<Part, string>();

/** Keeps a part of the calling thread where jobs can find it, for as long as the caller holds it. */
export function referTo(part: Part, module?: string): PartReference {
  if (!module && !keys.has(part)) keys.set(part, String(held.size));
  const key = module ? `${module}#${part.name}` : keys.get(part)!;
  held.set(key, new WeakRef(part));
  return { name: part.name, key, module };
}

/** Imports a module, and returns the parts that it exports, alone or in arrays. */
export async function importParts(module: string): Promise<Part[]> {
  const exported = Object.values(await import(/* @vite-ignore */ module)).flat();
  const parts = [...new Set(exported)].filter(isPart);
  for (const part of parts) referTo(part, module);
  return parts;
}

/** The parts that a job of a back end, or a host stage's share of one, refers to. */
export function partsOfJob(job: unknown): PartReference[] {
  const { channel, decoder, data } = job as Record<string, { part?: PartReference } | undefined>;
  return [channel, decoder, data].flatMap((holder) => holder?.part ?? []);
}

/** What a part must return: so many numbers, each of which is `what`. */
export interface Expected {
  length: number;
  what: string;
  accepts(value: number): boolean;
}

/** What is wrong with what a part returned, if anything. */
export function faultOf(result: unknown, { length, what, accepts }: Expected): string | undefined {
  if (result instanceof Promise) {
    result.catch(() => undefined);
    return 'returned a promise: return the array itself';
  }
  if (!Array.isArray(result) && !ArrayBuffer.isView(result)) return `returned no array: return ${length} numbers`;
  const values = result as ArrayLike<unknown>;
  if (values.length !== length) return `returned an array of length ${values.length}: return ${length} numbers`;
  for (let i = 0; i < length; i++) {
    const value = values[i];
    if (typeof value !== 'number' || !accepts(value)) return `returned ${String(value)} at index ${i}: return ${what}`;
  }
  return undefined;
}

/** A part that this thread has, with its role and its function. */
export function heldPart({ name, key }: PartReference): [Part, PartRole, (input: object) => unknown] {
  const part = held.get(key!)?.deref() as (Part & Record<string, (input: object) => unknown>) | undefined;
  if (!part) throw new InputError(`${name} is a user's own part, which is not loaded here`);
  const role = roleOf(part)!;
  return [part, role, part[FUNCTIONS[role]]];
}

/** Calls a part for one frame. Whatever goes wrong is reported with its name and the frame. */
export function callPart(
  reference: PartReference,
  frame: number,
  input: object,
  expected: Expected,
  findFault = faultOf,
): ArrayLike<number> {
  const [part, role, work] = heldPart(reference);
  let result, fault;
  try {
    result = work.call(part, input);
    fault = findFault(result, expected);
  } catch (error) {
    fault = `threw: ${messageOf(error)}`;
  }
  if (fault) throw new InputError(`on frame ${frame}, the ${role} ${reference.name} ${fault}`);
  return result as ArrayLike<number>;
}
