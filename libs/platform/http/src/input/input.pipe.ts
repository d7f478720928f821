import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { invalid, isId } from '@tenure/platform/runtime';
import type { InputClass } from './field';
import { readInput } from './read-input';

/** Every body, query and path parameter passes here. A body or query without an input class is a fault. */
export class InputPipe implements PipeTransform {
  transform(value: unknown, { type, metatype, data }: ArgumentMetadata): unknown {
    switch (type) {
      case 'body':
        return readInput(metatype as InputClass, value === undefined ? {} : value);
      case 'query':
        return readInput(metatype as InputClass, value, { fromQuery: true, unknownFields: 'ignore' });
      case 'param':
        if (typeof value !== 'string' || !isId(value)) throw invalid(data ?? 'id', 'must be a UUID');
        return value.toLowerCase();
      case 'custom':
        return value;
    }
  }
}
