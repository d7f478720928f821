export type { Abilities, Observation, TargetGroup } from './observation';
