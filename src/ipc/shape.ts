/** Checks of values that another process sent as JSON. */

export type Shape<T> = (value: unknown) => value is T;

export type Shapes = Readonly<Record<string, Shape<unknown>>>;

/** The type that a record of shapes describes. */
export type Shaped<S extends Shapes> = { [K in keyof S]: S[K] extends Shape<infer T> ? T : never };

export const flag: Shape<boolean> = (value) => typeof value === "boolean";

export const nothing: Shape<void> = (value) => value === undefined;

/** A whole number from 0 to `max`. */
export function whole(max = 0xffffffff): Shape<number> {
  return (value): value is number =>
    Number.isInteger(value) && (value as number) >= 0 && (value as number) <= max;
}

export function text(maxLength: number): Shape<string> {
  return (value): value is string => typeof value === "string" && value.length <= maxLength;
}

/** Up to this many bytes, in hexadecimal. */
export function hex(maxBytes: number): Shape<string> {
  return (value): value is string =>
    text(maxBytes * 2)(value) && value.length % 2 === 0 && !/[^0-9a-f]/.test(value);
}

export function oneOf<const T>(values: readonly T[]): Shape<T> {
  return (value): value is T => values.includes(value as T);
}

export function orNull<T>(shape: Shape<T>): Shape<T | null> {
  return (value): value is T | null => value === null || shape(value);
}

export function listOf<T>(shape: Shape<T>, maxLength: number): Shape<T[]> {
  return (value): value is T[] =>
    Array.isArray(value) && value.length <= maxLength && value.every(shape);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** An object with these fields and no others. */
export function record<S extends Shapes>(shapes: S): Shape<Shaped<S>> {
  const entries = Object.entries(shapes);
  return (value): value is Shaped<S> =>
    isObject(value) && Object.keys(value).every((key) => Object.hasOwn(shapes, key)) &&
    entries.every(([key, shape]) => shape(value[key]));
}

/** Any value: for what comes from a role that the receiver already depends on wholly. */
export function trusted<T>(): Shape<T> {
  return (_value): _value is T => true;
}
