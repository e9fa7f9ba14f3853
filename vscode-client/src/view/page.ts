/** The empty page that the view's script fills. */

import { html } from "./render/html";

export interface PageSources {
  /** The origin from which VS Code serves the extension's files. */
  origin: string;
  stylesheet: string;
  script: string;
  nonce: string;
}

export function page({ origin, stylesheet, script, nonce }: PageSources): string {
  const policy = `default-src 'none'; style-src ${origin}; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="stylesheet" href="${stylesheet}" />
        <title>Counterexample</title>
      </head>
      <body>
        <main></main>
        <script nonce="${nonce}" src="${script}"></script>
      </body>
    </html>`.markup;
}
