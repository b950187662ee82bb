/** Loading packages that a user may not have installed. */

/**
 * The name is a variable, so that a bundler leaves the import for run time. It would otherwise fail on a package that
 * is absent, or on the native code of one that is there.
 */
export function importOptional<Module>(name: string): Promise<Module> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}
