import type { Command } from 'commander';
import { discover } from '#app/discover.ts';
import { addAssumptionFlags } from '../assumption-flags.ts';
import {
  addDataFlags,
  addGraphFlags,
  addKnowledgeFlags,
  addMethodFlags,
  addRunFlags,
  DATA_ARGUMENT,
} from '../flags.ts';
import { runGraphJob } from '../graph-job.ts';
import { type JobFlags, readStart } from '../settings.ts';
import { examples } from '../text.ts';

export function configure(command: Command): void {
  addMethodFlags(command.argument('<data>', DATA_ARGUMENT));
  addGraphFlags(command, "the method's own");
  addKnowledgeFlags(command);
  addAssumptionFlags(command);
  addRunFlags(command);
  addDataFlags(command);
  command
    .addHelpText(
      'after',
      examples(
        'espalier discover data.csv',
        'espalier discover data.xlsx --exclude id,notes --out report.html',
        'espalier discover data.csv --knowledge tiers.json --bootstrap 100',
        'espalier discover data.csv --method triopt --set threshold=0.2 --json',
      ),
    )
    .action((data: string, flags: JobFlags) =>
      runGraphJob(
        {
          name: 'discover',
          data,
          fit: async (table, settings) => discover(table, { ...settings, start: await readStart(flags, table) }),
        },
        flags,
      ),
    );
}
