import { expect, test } from 'vitest';
import { CASES } from '../../src/engine/check/cases.js';
import { withBackend } from '../../src/engine/open-backend.js';

// A card fuses a demapper's products and sums, which moves each LLR's last bit. No software adapter does.
test.each(CASES.filter(([name]) => /demapper/.test(name)))(
  'the check of the %s forgives the last bit of a sample, and not a twentieth of its size',
  (_, { observe, judge }) =>
    withBackend({ backend: 'cpu', workers: 1 }, async (cpu) => {
      const expected = await observe(cpu, cpu);
      const passes = async (share) => {
        const moved = (value, i) => value * (1 + share * (((i * i + i) % 7) % 3) - share);
        const decode = (job) => cpu.decode({ ...job, values: job.values.map(moved) });
        return judge(await observe({ ...cpu, decode, info: { ...cpu.info, kind: 'gpu' } }, cpu), expected).passed;
      };
      expect([await passes(2 ** -23), await passes(0.05)]).toEqual([true, false]);
    }),
);
