import dagre from '@dagrejs/dagre';
import type { ReactNode } from 'react';
import type { Answer } from '../api/route-types';
import { words } from '../parts/words';

type Machine = Answer<'GET /governance/lifecycle/machine'>;

const [WIDTH, HEIGHT] = [140, 52];
const TINTS = { keep: 'teal', pause: 'yellow', revoke: 'gray' };
const ACCESS = { keep: 'has access', pause: 'access paused', revoke: 'no access' };

interface Point {
  x: number;
  y: number;
}

/** Through the layout's points, with its corners rounded. */
function curve([first, ...rest]: Point[]): string {
  const bends = rest.map(({ x, y }, index) => {
    const next = rest[index + 1];
    return next === undefined ? `L${x},${y}` : `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}`;
  });
  return `M${first?.x ?? 0},${first?.y ?? 0} ${bends.join(' ')}`;
}

export function MachineDiagram({
  machine: { states, transitions },
  chosen,
  onChoose,
}: {
  machine: Machine;
  chosen: string;
  onChoose: (state: string) => void;
}): ReactNode {
  const graph = new dagre.graphlib.Graph().setGraph({
    rankdir: 'LR',
    ranksep: 70,
    nodesep: 30,
    marginx: 8,
    marginy: 8,
  });
  for (const { name } of states) graph.setNode(name, { width: Math.max(WIDTH, 9 * name.length), height: HEIGHT });
  for (const { from_state, to_state } of transitions) graph.setEdge(from_state, to_state, {});
  dagre.layout(graph);
  const pointsOf = ({ from_state, to_state }: Machine['transitions'][number]): Point[] =>
    (graph.edge(from_state, to_state) as { points: Point[] }).points;
  // The layout's own size leaves out edges that pass around the states.
  const { width, height } = graph.graph() as { width: number; height: number };
  const levels = transitions.flatMap(pointsOf).map(({ y }) => y);
  const [top, bottom] = [Math.min(0, ...levels) - 4, Math.max(height, ...levels) + 4];
  return (
    <div className="rows">
      <svg
        className="machine"
        width={width}
        height={bottom - top}
        viewBox={`0 ${top} ${width} ${bottom - top}`}
        role="group"
        aria-label="States and the transitions between them"
      >
        <marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="6" markerHeight="6" orient="auto">
          <path d="M0 0L10 5L0 10z" fill="currentColor" />
        </marker>
        {transitions.map(({ from_state, to_state }) => (
          <path
            key={`${from_state} ${to_state}`}
            d={curve(pointsOf({ from_state, to_state }))}
            fill="none"
            stroke={from_state === chosen ? 'var(--mantine-color-anchor)' : 'currentColor'}
            strokeWidth={from_state === chosen ? 2 : 1.2}
            markerEnd="url(#arrow)"
          />
        ))}
        {states.map(({ name, access }) => {
          const { x, y, width: own } = graph.node(name) as Point & { width: number };
          return (
            <g
              key={name}
              transform={`translate(${x},${y})`}
              role="button"
              tabIndex={0}
              aria-pressed={name === chosen}
              onClick={() => onChoose(name)}
              onKeyDown={({ key }) => {
                if (key === 'Enter' || key === ' ') onChoose(name);
              }}
            >
              <rect
                x={-own / 2}
                y={-HEIGHT / 2}
                width={own}
                height={HEIGHT}
                rx={10}
                fill={`var(--mantine-color-${TINTS[access]}-light)`}
                stroke={name === chosen ? 'var(--mantine-color-anchor)' : 'currentColor'}
                strokeWidth={name === chosen ? 3 : 1}
              />
              <text y={-3} fontWeight={600}>
                {words(name)}
              </text>
              <text y={15} style={{ fontSize: 12 }}>
                {ACCESS[access]}
              </text>
            </g>
          );
        })}
      </svg>
    </div>
  );
}
