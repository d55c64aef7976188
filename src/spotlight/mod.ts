/** Spotlight: its messages, its query language, and the search of a volume by name. */
export { marshal } from "./marshal.ts";
export { parseQuery, type Query, type QueryRules } from "./query.ts";
export { Store } from "./store.ts";
export { unmarshal } from "./unmarshal.ts";
export { Embedded, IdList, type Value } from "./value.ts";
