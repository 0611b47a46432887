/** 0, 1, … count − 1. */
export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

export const sumOf = <Item>(items: readonly Item[], term: (item: Item, i: number) => number = Number): number =>
  items.reduce((sum, item, i) => sum + term(item, i), 0);

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** Keeps what was made for the last few sets of settings. Job after job has the same ones. */
export class Recent<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly kept = 4) {}

  get(settings: unknown, make: () => Value): Value {
    const key = JSON.stringify(settings);
    const value = this.values.get(key) ?? make();
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > this.kept) this.values.delete(this.values.keys().next().value!);
    return value;
  }

  clear(): void {
    this.values.clear();
  }
}
