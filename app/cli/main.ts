#!/usr/bin/env node
/** The command's entry: runs the program, and turns whatever goes wrong into a message and an exit code. */
import { CommanderError } from 'commander';
import { EspalierError, messageOf } from '#src/errors.ts';
import { errorWithFlags } from './flag-wording.ts';
import { withoutPasswords } from './passwords.ts';
import { runProgram } from './program.ts';
import { printable } from './text.ts';

const EXIT = { failure: 1, usage: 2, interrupted: 130 };

function exitCodeOf(error: unknown): number {
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (!(error instanceof EspalierError)) {
    const detail =
      process.env.ESPALIER_DEBUG && error instanceof Error
        ? `\n${error.stack}`
        : ' Set ESPALIER_DEBUG=1 for details to report.';
    process.stderr.write(
      withoutPasswords(`error: Espalier failed unexpectedly: ${printable(messageOf(error))}.${detail}\n`),
    );
    return EXIT.failure;
  }
  if (error.code === 'cancelled') {
    process.stderr.write('Stopped.\n');
    return EXIT.interrupted;
  }
  process.stderr.write(`error: ${withoutPasswords(errorWithFlags(error)).split('\n').map(printable).join('\n')}\n`);
  return error.code === 'failed' ? EXIT.failure : EXIT.usage;
}

// A reader that has seen enough, such as `head`, is no failure. Files are written before anything is printed.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(
    error.code === 'EPIPE' ? 0 : exitCodeOf(new EspalierError('failed', `Cannot print the result: ${error.message}.`)),
  );
});
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(exitCodeOf(error)));

process.exitCode = await runProgram(process.argv.slice(2)).then(() => 0, exitCodeOf);
