import { Integer } from './fields';

export class LimitQuery {
  @Integer(1, 1000, { optional: true }) limit: number = 50;
}

export class PageQuery extends LimitQuery {
  @Integer(0, 2 ** 31 - 1, { optional: true }) offset: number = 0;
}
