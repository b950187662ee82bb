/** Finds what lies beside the installed package. A program that has bundled Espalier into itself has none of it. */
import { createRequire } from 'node:module';

/** The path of a thread's script. */
export function findEntry(name: '#worker' | '#engine'): string | undefined {
  try {
    const require = createRequire(import.meta.url);
    const path = require.resolve(name);
    // In a bundle, the name is looked up in the program's own package, which may have such an entry too.
    return createRequire(path)('../package.json').name === 'espalier' ? path : undefined;
  } catch {
    return undefined;
  }
}

/** For a package that one of those scripts would import. */
export function isInstalled(name: string): boolean {
  try {
    createRequire(import.meta.url).resolve(name);
    return true;
  } catch {
    return false;
  }
}
