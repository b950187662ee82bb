/** Loads a user's own method or pruner from a file. */
import { existsSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EspalierError, messageOf } from '#src/errors.ts';
import { quote } from '#src/wording.ts';
import type { DiscoverSettings } from '../pipeline/settings.ts';
import type { UserMethod, UserPruner } from '../pipeline/user-methods.ts';
import { lineOfSyntaxError } from './user-frames.ts';

export async function namesOrModules(
  method?: string,
  prune?: string,
): Promise<Pick<DiscoverSettings, 'method' | 'prune'>> {
  return {
    method: method && isModulePath(method) ? await loadUserModule<UserMethod>(method, 'order') : method,
    prune: prune && isModulePath(prune) ? await loadUserModule<UserPruner>(prune, 'prune') : prune,
  };
}

function isModulePath(name: string): boolean {
  return /[/\\]|\.[cm]?[jt]s$/.test(name);
}

/** The module exports the object, its functions by name, or as its default the one function called `role`. */
async function loadUserModule<Plugin>(path: string, role: 'order' | 'prune'): Promise<Plugin> {
  if (!existsSync(path)) throw new EspalierError('bad-option', `There is no module ${quote(path)}. Check the path.`);
  const module: { default?: unknown } = await import(pathToFileURL(resolve(path)).href).catch((error: unknown) => {
    const line = error instanceof SyntaxError ? lineOfSyntaxError(resolve(path)) : undefined;
    const where = line === undefined ? '' : `, at line ${line}`;
    throw new EspalierError('bad-input', `The module ${quote(path)} does not load${where}: ${messageOf(error)}`, {
      cause: error,
    });
  });
  const exported =
    typeof module.default === 'function' ? { [role]: module.default } : (module.default ?? { ...module });
  const functions = role === 'order' ? ['order', 'search'] : ['prune'];
  if (typeof exported !== 'object' || !functions.some((name) => name in exported)) {
    throw new EspalierError(
      'bad-input',
      `The module ${quote(path)} must export a function called ${functions.join(' or ')}.`,
    );
  }
  return 'name' in exported ? (exported as Plugin) : Object.create(exported, { name: { value: parse(path).name } });
}
