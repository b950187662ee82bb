// The licence notices that must travel with bundled packages.
import { readdirSync, readFileSync } from 'node:fs';

/** For the packages that these files, a bundle's inputs, belong to. */
export function noticesOf(paths) {
  const packages = paths.flatMap((path) => /^(?!\(disabled\)).*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(packages)].sort().map(noticeOf).join('\n\n');
}

/** A package without a licence file has its notice at the top of its code, or the foot of its README. */
function noticeOf(folder) {
  const read = (file) => readFileSync(`${folder}/${file}`, 'utf8');
  const { name, version, license, main } = JSON.parse(read('package.json'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  const text = file
    ? read(file)
    : (/Copyright[\s\S]*SOFTWARE\./.exec(read('README.md')) ?? /^\/\*!([\s\S]*?)\*\//.exec(read(main)))?.[0];
  return `==== ${name} ${version} (${license})\n\n${text ?? ''}`;
}
