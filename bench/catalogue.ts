import { readdirSync } from 'node:fs';
import type { Case } from './case.ts';

const FOLDER = new URL('./cases/', import.meta.url);

/** Every case that the files in `cases/` export. */
export async function loadCases(): Promise<Case[]> {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith('.ts'));
  const modules: { cases?: readonly Case[] }[] = await Promise.all(
    files.sort().map((file) => import(new URL(file, FOLDER).href)),
  );
  const cases = modules.flatMap((module) => module.cases ?? []);
  const twice = cases.find(({ name }, k) => cases.findIndex((other) => other.name === name) < k);
  if (twice) throw new Error(`Two cases are called ${twice.name}.`);
  return cases;
}
