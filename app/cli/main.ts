#!/usr/bin/env node
/** The command's entry: runs the program, and turns whatever goes wrong into a message and an exit code. */
import { availableParallelism } from 'node:os';
import { CommanderError } from 'commander';
import { NO_GUARDS_FLAG, shouldDropGuards } from '#src/address-space.node.ts';
import { EspalierError, messageOf } from '#src/errors.ts';
import { explainRefusal } from '#src/reservation.ts';
import { errorWithFlags } from './flag-wording.ts';
import { withoutPasswords } from './passwords.ts';
import { runProgram } from './program.ts';
import { relaunchWith } from './relaunch.ts';
import { printable } from './text.ts';
import { userFrames } from './user-frames.ts';

const EXIT = { failure: 1, usage: 2, interrupted: 130 };

function exitCodeOf(thrown: unknown): number {
  const error = explainRefusal(thrown);
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (error instanceof EspalierError && error.code === 'cancelled') {
    process.stderr.write('Stopped.\n');
    return EXIT.interrupted;
  }
  process.stderr.write(`error: ${withoutPasswords(describe(error).join('\n'))}\n`);
  return error instanceof EspalierError && error.code !== 'failed' ? EXIT.usage : EXIT.failure;
}

function describe(error: unknown): string[] {
  const frames = userFrames(error);
  if (error instanceof EspalierError) return [...errorWithFlags(error).split('\n').map(printable), ...frames];
  const said = printable(messageOf(error));
  if (process.env.ESPALIER_DEBUG && error instanceof Error)
    return [`Espalier failed unexpectedly: ${said}.`, `${error.stack}`];
  if (frames.length > 0) return [`Your code failed: ${said}`, ...frames];
  return [`Espalier failed unexpectedly: ${said}. Set ESPALIER_DEBUG=1 for details to report.`];
}

// A reader that has seen enough, such as `head`, is no failure. Files are written before anything is printed.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(
    error.code === 'EPIPE' ? 0 : exitCodeOf(new EspalierError('failed', `Cannot print the result: ${error.message}.`)),
  );
});
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(exitCodeOf(error)));

process.exitCode = shouldDropGuards(availableParallelism())
  ? await relaunchWith(NO_GUARDS_FLAG)
  : await runProgram(process.argv.slice(2)).then(() => 0, exitCodeOf);
