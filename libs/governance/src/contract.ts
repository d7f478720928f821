export { deadlineEvents, wakeGovernance, wakeOf, type DeadlineEvent, type NextWake } from './deadlines/deadline';
