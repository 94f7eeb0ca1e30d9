import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Day } from '../api.ts';
import { compact, count, number, shortDay } from '../words.ts';

const HEIGHT = 200;
const WHOLE_STEPS = Array.from({ length: 13 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();
const DARK = matchMedia('(prefers-color-scheme: dark)');

function plot(days: readonly Day[], into: HTMLElement, onPoint: (index: number | undefined) => void): uPlot {
  const colour = (name: string) => () => getComputedStyle(into).getPropertyValue(name);
  const axis = { stroke: colour('--muted'), font: '12px system-ui, sans-serif', ticks: { show: false } };
  const options: uPlot.Options = {
    width: into.clientWidth,
    height: HEIGHT,
    legend: { show: false },
    cursor: { x: false, y: false, points: { show: false }, drag: { x: false } },
    scales: {
      x: { time: false, range: [-0.6, days.length - 0.4] },
      y: { range: (_, __, most) => [0, Math.max(4, most * 1.1)] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 64,
        incrs: [1, 2, 7, 14, 28, 56],
        grid: { show: false },
        values: (_, at) => at.map((i) => (days[i] ? shortDay(days[i].day) : '')),
      },
      {
        ...axis,
        size: 44,
        incrs: WHOLE_STEPS,
        space: 40,
        grid: { stroke: colour('--line'), width: 1 },
        values: (_, at) => at.map(compact),
      },
    ],
    series: [
      {},
      {
        fill: colour('--bar'),
        width: 0,
        points: { show: false },
        paths: uPlot.paths.bars?.({ size: [0.7, 28], radius: 0.15 }),
      },
    ],
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
  };
  return new uPlot(options, [days.map((_, i) => i), days.map(({ requests }) => requests)], into);
}

/** Requests by day, as bars, and as a table for those who cannot see or point at them. */
export function Chart({ days }: { days: readonly Day[] }) {
  const holder = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<number>();
  useEffect(() => {
    const into = holder.current;
    if (!into) return undefined;
    const chart = plot(days, into, setPointed);
    const resizing = new ResizeObserver(() => chart.setSize({ width: into.clientWidth, height: HEIGHT }));
    const repaint = () => chart.redraw();
    resizing.observe(into);
    DARK.addEventListener('change', repaint);
    return () => {
      resizing.disconnect();
      DARK.removeEventListener('change', repaint);
      chart.destroy();
    };
  }, [days]);

  const total = days.reduce((sum, { requests }) => sum + requests, 0);
  const day = days[pointed ?? -1];
  return (
    <div>
      <p class="figure">
        <strong>{number(day?.requests ?? total)}</strong>{' '}
        {day ? `on ${shortDay(day.day)}` : `in ${count(days.length, 'day')}`}
      </p>
      <div class="chart" ref={holder} role="img" aria-label="Requests by day. The same figures follow as a table." />
      <details>
        <summary>Show as a table</summary>
        <table>
          <thead>
            <tr>
              <th>Day</th>
              <th class="amount">Requests</th>
            </tr>
          </thead>
          <tbody>
            {days.toReversed().map(({ day, requests }) => (
              <tr key={day}>
                <td>{day}</td>
                <td class="amount">{number(requests)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </details>
    </div>
  );
}
