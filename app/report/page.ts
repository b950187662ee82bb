/** The frame of the report and of the app: a page with its style, its data and its script inside it. */
import { escapeMarkup } from '#src/graph/formats/shared.ts';

/** What the build makes of a page's sources. */
export interface Client {
  readonly script: string;
  /** The script's SHA-256, in base 64. */
  readonly hash: string;
  readonly style: string;
}

export interface Page {
  readonly title: string;
  /** Markup. */
  readonly body: string;
  /** The script finds it as JSON in `#data`. */
  readonly data: unknown;
  readonly client: Client;
  /** Lets the script start workers from its own text, and compile WebAssembly. */
  readonly computes?: boolean;
}

/** Its policy lets it load nothing, send nothing and run no other script, whatever a name holds. */
export function singleFile({ title, body, data, client, computes }: Page): string {
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    "style-src 'unsafe-inline'",
    'img-src data:',
    `script-src 'sha256-${client.hash}'${computes ? " 'wasm-unsafe-eval'; worker-src blob:" : ''}`,
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<title>${escapeMarkup(title)}</title>
<link rel="icon" href="data:,">
<style>${client.style}</style>
</head>
<body>
<div id="page">${body}</div>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${client.script}</script>
</body>
</html>
`;
}
