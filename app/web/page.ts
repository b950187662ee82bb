/** The app as one HTML file. */
import { type Client, singleFile } from '../report/page.ts';

/** What the build makes of this folder. */
export interface AppBundle {
  readonly client: Client;
  readonly worker: string;
}

export interface AppData {
  /** The script of a worker. */
  readonly worker: string;
  /** A table to open at once, in base 64. */
  readonly table?: { readonly name: string; readonly bytes: string };
}

export function appPage({ client, worker }: AppBundle, table?: AppData['table']): string {
  const body =
    '<noscript><p>Espalier needs JavaScript, because it works on your table inside this page.</p></noscript>';
  return singleFile({ title: 'Espalier', body, data: { worker, table } satisfies AppData, client, computes: true });
}
