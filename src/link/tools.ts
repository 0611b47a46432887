/** 0, 1, … count − 1. */
export function range(count: number): number[] {
  const numbers = [];
  for (let i = 0; i + 1 <= count; i++) numbers.push(i);
  return numbers;
}

export const sumOf = <Item>(items: readonly Item[], term: (item: Item, i: number) => number = Number): number =>
  items.reduce((sum, item, i) => sum + term(item, i), 0);

/** Several times as fast as `Object.fromEntries`, which matters where a short code is planned. */
export function mapRecord<From, To>(
  record: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  const changed: Record<string, To> = {};
  for (const key in record) changed[key] = change(record[key], key);
  return changed;
}

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** A value within ±`limit`. In a loop over samples it is quicker than `clamp`. */
export const cut = (limit: number, value: number): number => (value > limit ? limit : value < -limit ? -limit : value);

/** Keeps what was made for the last few sets of settings. Job after job has the same ones. */
export class Recent<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly kept = 4) {}

  /** `make` is handed the value that gives way to its own, to reuse its parts. */
  get(settings: unknown, make: (dropped?: Value) => Value): Value {
    const key = JSON.stringify(settings);
    const leaving = this.values.has(key) || this.values.size < this.kept ? key : this.values.keys().next().value!;
    const found = this.values.get(leaving);
    this.values.delete(leaving);
    const value = leaving === key ? (found ?? make()) : make(found);
    this.values.set(key, value);
    return value;
  }

  clear(): void {
    this.values.clear();
  }
}
