import { ApiProperty } from '@nestjs/swagger';
import { fieldsOf, type InputClass } from './field';

/**
 * Describes what is saved for the fields that a body leaves out, so that a form can show it.
 * @param applied what the handler fills in, beside the class's own initial values
 */
export function Defaults(applied: object = {}): (type: InputClass) => void {
  return (type) => {
    const prototype = type.prototype as object;
    const [specs, initial] = [fieldsOf(prototype), Object.entries(new type())];
    for (const [name, value] of [...initial, ...Object.entries(applied)]) {
      if (specs.get(name)?.required === false && ['string', 'number', 'boolean'].includes(typeof value))
        ApiProperty({ default: value as unknown, required: false })(prototype, name);
    }
  };
}
