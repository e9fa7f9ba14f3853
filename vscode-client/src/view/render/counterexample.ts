/** The view as a whole: what the deadlock means, then the trace, the state and the events. */

import { counted } from "../../messages";
import type { Counterexample, Step } from "../../protocol";
import { renderEvents } from "./events";
import { type Html, html } from "./html";
import { renderState } from "./state";

export function renderNotice(notice: string): Html {
  return html`<p class="notice">${notice}</p>`;
}

export function renderCounterexample(counterexample: Counterexample): Html {
  const { machine, stale, interest, trace, events } = counterexample;
  return html`
    ${stale && html`<p class="stale" role="status">The model has changed since this check. Save it to check again.</p>`}
    <header>
      <h1>Deadlock in ${machine}</h1>
      ${meaning(counterexample)}
      ${interest.map((predicate) => html`<p>Predicate of interest: <code>${predicate}</code></p>`)}
      ${suggestions(counterexample)}
    </header>
    <div class="columns">
      <div>
        ${trace && stepper(trace)}
        <section id="state">${renderState(counterexample)}</section>
      </div>
      ${renderEvents(events)}
    </div>
  `;
}

function meaning({ reachable, trace }: Counterexample): Html {
  if (trace) {
    const steps = trace.length - 1;
    const when = steps === 0 ? "right after initialisation" : `in ${counted(steps, "step")}`;
    return html`<p><strong class="reachable">Reachable ${when}.</strong> The machine can get stuck as shown below.</p>`;
  }
  return reachable === false
    ? html`<p>
        <strong class="unreached">Not reachable.</strong> The invariant is too weak: it allows the state below.
      </p>`
    : html`<p>
        <strong class="unreached">No trace is known.</strong> The invariant allows the state below. Either the machine
        can get stuck there, or the invariant is too weak.
      </p>`;
}

function suggestions({ suggestions, stale }: Counterexample): Html {
  return html`
    ${suggestions.map(
      ({ invariant, closes }) =>
        html`<p>
          The invariant <code>${invariant}</code> is proved, and rules out ${closes ? "every deadlock" : "this state"}.
        </p>`,
    )}
    ${!stale && html`<button data-action="fix">Quick fixes…</button>`}
  `;
}

function stepper(trace: Step[]): Html {
  return html`<section>
    <div class="heading">
      <h2>Trace</h2>
      <button data-move="-1" title="Left arrow">‹ Previous</button>
      <button data-move="1" title="Right arrow">Next ›</button>
    </div>
    <ol class="trace">
      ${trace.map(
        (step, index) =>
          html`<li>
            <button data-step="${index}"><span class="quiet">${index}</span> <code>${call(step)}</code></button>
          </li>`,
      )}
    </ol>
  </section>`;
}

function call({ event, parameters }: Step): string {
  const given = parameters.map(({ name, text }) => `${name} = ${text}`);
  return given.length > 0 ? `${event}(${given.join(", ")})` : event;
}
