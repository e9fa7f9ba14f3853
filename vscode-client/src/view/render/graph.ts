/** A small relation as an SVG graph: a ring if both sides have one type, and otherwise two columns. */

import type { Pair, Relation } from "../../protocol";
import { type Html, html } from "./html";

// Beyond these, the table is easier to read.
const MOST_NODES_A_SIDE = 8;
const MOST_EDGES = 16;
const LONGEST_LABEL = 14;

// In pixels; the stylesheet sets the labels in a monospaced font of 11 px.
const CHARACTER_WIDTH = 6.8;
const NODE_HEIGHT = 20;
const GAP = 44;

interface Point {
  x: number;
  y: number;
}

interface Node extends Point {
  label: string;
}

interface Layout {
  /** Where edges start and end, by label. In a ring they are the same nodes. */
  sources: Map<string, Node>;
  targets: Map<string, Node>;
}

export function renderGraph({ pairs, homogeneous }: Relation): Html | null {
  const longest = pairs.length <= MOST_EDGES ? Math.max(...pairs.flat().map(({ length }) => length)) : Infinity;
  if (longest > LONGEST_LABEL) {
    return null;
  }
  const width = Math.max(NODE_HEIGHT, longest * CHARACTER_WIDTH + 12);
  const { sources, targets } = homogeneous ? ring(pairs, width) : columns(pairs, width);
  if (Math.max(sources.size, targets.size) > MOST_NODES_A_SIDE) {
    return null;
  }
  const nodes = [...new Set([...sources.values(), ...targets.values()])];
  const edges = pairs.map(([from, to]) => [sources.get(from), targets.get(to)] as [Node, Node]);
  const hasLoops = edges.some(([from, to]) => from === to);
  const [left, across] = extent(nodes, "x", width / 2 + 2);
  const [top, down] = extent(nodes, "y", NODE_HEIGHT * (hasLoops ? 1.5 : 0.6));
  return html`<svg
    viewBox="${left} ${top} ${across} ${down}"
    width="${across}"
    height="${down}"
    role="img"
    aria-label="The relation as a graph"
  >
    ${edges.map(([from, to]) => (from === to ? loop(from) : arrow(from, to, width)))}
    ${nodes.map((node) => box(node, width))}
  </svg>`;
}

function place(labels: string[], position: (index: number, count: number) => Point): Map<string, Node> {
  const distinct = [...new Set(labels)];
  return new Map(distinct.map((label, index) => [label, { label, ...position(index, distinct.length) }]));
}

function ring(pairs: Pair[], width: number): Layout {
  const nodes = place(pairs.flat(), (index, count) => {
    const angle = Math.PI * (1 + (2 * index) / count);
    // The radius at which neighbours are one unit apart.
    const radius = 0.5 / Math.sin(Math.PI / Math.max(count, 2));
    return { x: radius * (width + GAP) * Math.cos(angle), y: radius * (NODE_HEIGHT + GAP) * Math.sin(angle) };
  });
  return { sources: nodes, targets: nodes };
}

function columns(pairs: Pair[], width: number): Layout {
  const column = (side: 0 | 1) =>
    place(
      pairs.map((pair) => pair[side]),
      (index, count) => ({ x: side * (width + GAP), y: (index - count / 2) * (NODE_HEIGHT + 6) }),
    );
  return { sources: column(0), targets: column(1) };
}

/** Where the drawing starts along an axis, and how far it reaches. */
function extent(nodes: Node[], axis: keyof Point, margin: number): [number, number] {
  const positions = nodes.map((node) => node[axis]);
  const start = Math.floor(Math.min(...positions) - margin);
  return [start, Math.ceil(Math.max(...positions) + margin) - start];
}

function box({ x, y, label }: Node, width: number): Html {
  return html`<g transform="translate(${x} ${y})">
    <rect x="${-width / 2}" y="${-NODE_HEIGHT / 2}" width="${width}" height="${NODE_HEIGHT}" rx="6" />
    <text>${label}</text>
  </g>`;
}

function arrow(from: Point, to: Point, width: number): Html {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  // Between boxes that stand side by side an arrow joins the facing sides, and otherwise the top and the bottom.
  const sideways = Math.abs(dx) >= width + GAP / 2;
  const [outX, outY] = sideways ? [(Math.sign(dx) * width) / 2, 0] : [0, (Math.sign(dy) * NODE_HEIGHT) / 2];
  const [start, end] = [
    { x: from.x + outX, y: from.y + outY },
    { x: to.x - outX, y: to.y - outY },
  ];
  return edge(`M ${start.x} ${start.y} L ${end.x} ${end.y}`, start, end);
}

/** Loops point away from the ring's centre. */
function loop({ x, y }: Point): Html {
  const outward = y > 1 ? 1 : -1;
  const end = { x: x + 5, y: y + (outward * NODE_HEIGHT) / 2 };
  const bend = { x: x + 16, y: end.y + outward * 24 };
  return edge(`M ${x - 5} ${end.y} C ${x - 16} ${bend.y} ${bend.x} ${bend.y} ${end.x} ${end.y}`, bend, end);
}

/** A path with an arrowhead at `end` that points away from `behind`. */
function edge(path: string, behind: Point, end: Point): Html {
  const degrees = (Math.atan2(end.y - behind.y, end.x - behind.x) * 180) / Math.PI;
  return html`<path d="${path}" /><polygon
      points="0,0 -7,-3 -7,3"
      transform="translate(${end.x} ${end.y}) rotate(${degrees})"
    />`;
}
