import { MalformedError } from "../wire/mod.ts";
import { ATTRIBUTES, NAME_ATTRIBUTES, type Subject } from "./attributes.ts";
import { Pattern } from "./pattern.ts";
import { querySeconds, queryTime } from "./query_time.ts";

/** A condition on items. */
export interface Query {
  matches(subject: Subject): boolean;
  /** The name of every match contains one of these; so none means no match. Null when unknown. */
  readonly literals: readonly string[] | null;
}

/** What the configuration allows a query. */
export interface QueryRules {
  /** The only attributes that count; empty for all. */
  attributes: readonly string[];
  /** Whether tests may be combined. */
  expressions: boolean;
}

const LONGEST = 8192;
const DEEPEST = 64;

const ALWAYS: Query = { matches: () => true, literals: null };
const NEVER: Query = { matches: () => false, literals: [] };

const ORDERS: Readonly<Record<string, (found: number, wanted: number) => boolean>> = {
  "=": (found, wanted) => found === wanted,
  "==": (found, wanted) => found === wanted,
  "<": (found, wanted) => found < wanted,
  "<=": (found, wanted) => found <= wanted,
  ">": (found, wanted) => found > wanted,
  ">=": (found, wanted) => found >= wanted,
};

const not = (query: Query): Query => ({ matches: (one) => !query.matches(one), literals: null });

function all(queries: Query[]): Query {
  const known = queries.map(({ literals }) => literals).filter((literals) => literals !== null);
  const shortest = (literals: readonly string[]): number =>
    Math.min(LONGEST, ...literals.map(({ length }) => length));
  return {
    matches: (subject) => queries.every((query) => query.matches(subject)),
    literals: known.sort((first, second) => shortest(second) - shortest(first))[0] ?? null,
  };
}

function any(queries: Query[]): Query {
  return {
    matches: (subject) => queries.some((query) => query.matches(subject)),
    literals: queries.some(({ literals }) => literals === null)
      ? null
      : [...new Set(queries.flatMap(({ literals }) => literals!))],
  };
}

/** A test of an attribute that no item has is false. */
function test(attribute: string, operator: string, value: Pattern | number): Query {
  const get = ATTRIBUTES.get(attribute);
  if (!get) return NEVER;
  if (typeof value === "number") {
    return {
      matches(subject) {
        const found = get(subject);
        if (found instanceof Date) return ORDERS[operator](querySeconds(+found), value);
        return typeof found === "bigint" && ORDERS[operator](Number(found), value);
      },
      literals: null,
    };
  }
  if (operator[0] !== "=") return NEVER;
  return {
    matches: (subject) => [get(subject)].flat().some((found) => value.matches(String(found))),
    literals: NAME_ATTRIBUTES.includes(attribute) && value.literal ? [value.literal] : null,
  };
}

class Parser {
  readonly #text: string;
  readonly #rules: QueryRules;
  readonly #now: Date;
  #at = 0;

  constructor(text: string, rules: QueryRules, now: Date) {
    this.#text = text;
    this.#rules = rules;
    this.#now = now;
  }

  whole(): Query {
    const query = this.#either(0);
    this.#expect(/$/y, "the end");
    return query;
  }

  #take(token: RegExp): string[] | null {
    while (/\s/.test(this.#text.charAt(this.#at))) this.#at++;
    token.lastIndex = this.#at;
    const match = token.exec(this.#text);
    if (match) this.#at = token.lastIndex;
    return match;
  }

  #expect(token: RegExp, what: string): string[] {
    const match = this.#take(token);
    if (!match) throw new MalformedError(`the query needs ${what} at character ${this.#at + 1}`);
    return match;
  }

  #joined(operator: RegExp, part: () => Query, join: (queries: Query[]) => Query): Query {
    const queries = [part()];
    while (this.#take(operator)) queries.push(part());
    if (queries.length === 1) return queries[0];
    if (!this.#rules.expressions) throw new MalformedError("spotlight expr is off");
    return join(queries);
  }

  #either(depth: number): Query {
    return this.#joined(/\|\|/y, () => this.#joined(/&&/y, () => this.#term(depth), all), any);
  }

  #term(depth: number): Query {
    if (depth > DEEPEST) throw new MalformedError("the query is nested too deeply");
    if (this.#take(/!/y)) return not(this.#term(depth + 1));
    if (this.#take(/\(/y)) {
      const query = this.#either(depth + 1);
      this.#expect(/\)/y, "a closing parenthesis");
      return query;
    }
    if (this.#take(/true\b/iy)) return ALWAYS;
    if (this.#take(/false\b/iy)) return NEVER;
    if (this.#take(/InRange\s*\(/iy)) {
      const attribute = this.#attribute();
      const bounds = [">=", "<="].map((operator) => {
        this.#expect(/,/y, "a comma");
        return test(attribute, operator, this.#value());
      });
      this.#expect(/\)/y, "a closing parenthesis");
      return all(bounds);
    }
    const attribute = this.#attribute();
    const [operator] = this.#expect(/[=!<>]=|[=<>]/y, "a comparison");
    const value = this.#value();
    return operator === "!=" ? not(test(attribute, "==", value)) : test(attribute, operator, value);
  }

  /** Empty for one that may not be tested. */
  #attribute(): string {
    const [name] = this.#expect(/\*\*?|[\w:.]+/y, "an attribute");
    const { attributes } = this.#rules;
    return attributes.length === 0 || attributes.includes(name) ? name : "";
  }

  #value(): Pattern | number {
    const early = this.#take(/\[([a-z]*)\]/y)?.[1] ?? "";
    const quoted = this.#take(/"((?:\\.|[^"\\])*)"([a-z]*)/sy) ??
      this.#take(/'((?:\\.|[^'\\])*)'([a-z]*)/sy);
    if (quoted) return new Pattern(quoted[1], early + quoted[2]);
    const time = this.#take(/\$time\.(\w+)(?:\(([^)]*)\))?/y);
    if (time) {
      const seconds = queryTime(time[1], time[2] ?? "", this.#now);
      if (Number.isNaN(seconds)) throw new MalformedError("the query has a time that is not known");
      return seconds;
    }
    const [word] = this.#expect(/[^\s()&|,"']+/y, "a value");
    return Number.isNaN(Number(word)) ? new Pattern(word, early) : Number(word);
  }
}

/**
 * Reads a query in Spotlight's language. It fails with a `MalformedError` that says why.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert";
 * import { parseQuery } from "./query.ts";
 * const text = '* == "tax*"cdw || kMDItemTextContent == "tax*"cdw';
 * deepStrictEqual(parseQuery(text, { attributes: [], expressions: true }).literals, ["tax"]);
 * ```
 */
export function parseQuery(text: string, rules: QueryRules, now: Date = new Date()): Query {
  if (text.length > LONGEST) throw new MalformedError("the query is too long");
  return new Parser(text, rules, now).whole();
}
