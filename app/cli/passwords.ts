/** Keeps the password in a Redis address out of errors that repeat an argument, such as that of a misspelt flag. */
import { quote } from '#src/wording.ts';

/** Whatever follows the scheme of an address that holds credentials. */
const WITH_CREDENTIALS = /rediss?:\/*(.*(?:@|password=).*)/is;

export function withoutPasswords(message: string, args: readonly string[] = process.argv.slice(2)): string {
  let hidden = message;
  for (const secret of args.flatMap((word) => WITH_CREDENTIALS.exec(word)?.[1] ?? [])) {
    for (const written of [secret, quote(secret).slice(1, -1)]) hidden = hidden.replaceAll(written, '***');
  }
  return hidden;
}
