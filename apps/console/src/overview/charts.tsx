import { BarChart } from '@mantine/charts';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { Columns, Empty, Loaded, Section } from '../parts/page';
import { duration } from '../parts/words';

function periodName(period: string, parts: Intl.DateTimeFormatOptions): string {
  return new Date(period).toLocaleDateString(undefined, { month: 'short', timeZone: 'UTC', ...parts });
}

function daysAgo(days: number): string {
  return new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
}

export default function Charts(): ReactNode {
  const events = useApi('GET /reports/lifecycle', { query: { by: 'month', from: `${daysAgo(335).slice(0, 8)}01` } });
  const removal = useApi('GET /reports/time-to-verified', { query: { by: 'day', from: daysAgo(30) } });
  const shared = { h: 220, dataKey: 'period', withLegend: true, maxBarWidth: 36 };
  return (
    <Columns>
      <Section title="Joiners, movers and leavers" about="By month, over the last year">
        <Loaded query={events}>
          {({ items }) =>
            items.length === 0 ? (
              <Empty>Nobody has joined, moved or left.</Empty>
            ) : (
              <BarChart
                {...shared}
                yAxisProps={{ allowDecimals: false, width: 40 }}
                data={items.map((row) => ({ ...row, period: periodName(row.period, {}) }))}
                series={[
                  { name: 'joiners', label: 'Joiners', color: 'teal.6' },
                  { name: 'movers', label: 'Movers', color: 'indigo.5' },
                  { name: 'leavers', label: 'Leavers', color: 'red.6' },
                ]}
              />
            )
          }
        </Loaded>
      </Section>
      <Section title="Time to verified removal" about="By day, over the last month">
        <Loaded query={removal}>
          {({ items }) =>
            items.every(({ verified }) => verified === 0) ? (
              <Empty>No leaver's removal has been verified yet.</Empty>
            ) : (
              <BarChart
                {...shared}
                valueFormatter={duration}
                yAxisProps={{ width: 96 }}
                data={items.map((row) => ({ ...row, period: periodName(row.period, { day: 'numeric' }) }))}
                series={[
                  { name: 'median_seconds', label: 'Median', color: 'indigo.5' },
                  { name: 'longest_seconds', label: 'Longest', color: 'orange.6' },
                ]}
              />
            )
          }
        </Loaded>
      </Section>
    </Columns>
  );
}
