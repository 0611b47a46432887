import type { Command } from 'commander';
import { CHECK_SETTINGS, checkGpu, formatCheckReport } from '../engine/check/check-gpu.js';
import { formatJson } from '../formats/documents/results.js';
import { addCommand, flags, given, jsonFlag, number } from './flags.js';
import { interruption, note, print, showProgress } from './terminal.js';

export function addCheckCommand(program: Command): void {
  addCommand(program, 'check', 'validate this GPU against the CPU, and measure it briefly', {
    Engine: flags(CHECK_SETTINGS),
    Run: [number('--seconds <seconds>', 'for each speed measurement; 0 skips them (default 1.5)'), jsonFlag()],
  }).action(async ({ json, seconds }: { json?: boolean; seconds?: number }, command: Command) => {
    const report = await checkGpu({
      ...given(command, CHECK_SETTINGS),
      seconds,
      signal: interruption,
      onNote: note,
      onItem: (item, done, total) => showProgress(done / total, item.name),
    });
    await print(json ? formatJson(report) : formatCheckReport(report));
    if (!report.passed) throw new Error('this GPU disagrees with the CPU: use --backend cpu, and send us the report');
  });
}
