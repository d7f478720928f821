import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { ExpirySweep } from './housekeeping/expiry-sweep';
import { Alarm } from './timers/alarm';
import { timersProjection } from './timers/timers.projection';

@Module({ providers: [Alarm, ExpirySweep] })
export class SchedulingService {}

export const schedulingProjections: Projection[] = [timersProjection];
