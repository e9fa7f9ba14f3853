/** A relation or function as a table of its pairs, with a graph beside it if it is small. */

import type { Pair, Relation } from "../../protocol";
import { renderGraph } from "./graph";
import { type Html, html } from "./html";

const MOST_ROWS = 200;

/** Pairs that are not among those `before` the step are marked as added, and the reverse as removed. */
export function renderRelation(relation: Relation, before: Pair[]): Html {
  const [wasThere, isThere] = [membership(before), membership(relation.pairs)];
  const rows = [
    ...relation.pairs.map((pair) => ({ pair, change: wasThere(pair) ? "" : "added" })),
    ...before.filter((pair) => !isThere(pair)).map((pair) => ({ pair, change: "removed" })),
  ];
  return html`<div class="relation">
    <div class="pairs">
      <table>
        ${rows.slice(0, MOST_ROWS).map(
          ({ pair: [from, to], change }) =>
            html`<tr class="${change}">
              <td><code>${from}</code></td>
              <td class="quiet">↦</td>
              <td><code>${to}</code></td>
              <td class="quiet">${change}</td>
            </tr>`,
        )}
      </table>
      ${rows.length > MOST_ROWS && html`<p class="quiet">and ${rows.length - MOST_ROWS} more pairs</p>`}
    </div>
    ${renderGraph(relation)}
  </div>`;
}

function membership(pairs: Pair[]): (pair: Pair) => boolean {
  const keys = new Set(pairs.map((pair) => JSON.stringify(pair)));
  return (pair) => keys.has(JSON.stringify(pair));
}
