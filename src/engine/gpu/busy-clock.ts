/** Adds up the time in which at least one piece of work is under way. */
export class BusyClock {
  private running = 0;
  private since = 0;
  private earlier = 0;

  get seconds(): number {
    return (this.earlier + (this.running > 0 ? performance.now() - this.since : 0)) / 1000;
  }

  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.running++ === 0) this.since = performance.now();
    try {
      return await work();
    } finally {
      if (--this.running === 0) this.earlier += performance.now() - this.since;
    }
  }
}
