import { Buffer } from "node:buffer";
import { createPool, type Pool, type PoolConnection } from "mysql2/promise";
import { parseEndpoint } from "../../config/values.ts";
import type { Log } from "../../log/log.ts";
import { AfpError, diskNameBytes } from "../../wire/mod.ts";
import type { MysqlHome } from "../address.ts";
import { loadDriver } from "./load_driver.ts";

const DEFAULT_PORT = 3306;
const MOST_CONNECTIONS = 8;
const CONNECT_MS = 5000;
/** Well under the minute after which a Mac gives up on a request. */
const QUERY_MS = 20_000;
/** The database ends a connection that is silent this long, and so frees a dead server's lock. */
const SILENCE_SECONDS = 15;

/** Only numbers and bytes are sent, which are written as digits whatever the `sql_mode`. */
export type Value = number | Buffer | null | readonly Value[];

/** Runs statements, and gives the rows of each that has rows, as arrays. */
export type Query = (sql: string, values?: readonly Value[]) => Promise<unknown[][][]>;

export function bytesOf(value: string | Uint8Array): Buffer {
  return Buffer.from(typeof value === "string" ? diskNameBytes(value) : value);
}

function queryOn(connection: PoolConnection): Query {
  return async (sql, values = []) => {
    // The empty statement in front makes the result a list, however many statements follow.
    const [results] = await connection.query(
      { sql: `DO 0; ${sql}`, timeout: QUERY_MS, rowsAsArray: true },
      values as unknown[],
    );
    return (results as unknown[]).filter(Array.isArray);
  };
}

function reasonOf(error: unknown): string {
  const { message, code } = error as { message?: string; code?: string };
  return message || code || String(error);
}

/** The connections to one database. They are made when needed, and made again when lost. */
export class MysqlServer {
  readonly #pool: Pool;
  readonly #log: Log;
  readonly #name: string;
  readonly #prepared = new WeakSet<object>();
  #failures = 0;
  #reason: string | null = null;

  constructor({ host, user, password, database }: MysqlHome, log: Log) {
    const endpoint = host.startsWith("/") ? null : parseEndpoint(host || "localhost");
    loadDriver();
    this.#log = log;
    this.#name = `${database} on ${host || "localhost"}`;
    this.#pool = createPool({
      ...endpoint
        ? { host: endpoint.host, port: endpoint.port ?? DEFAULT_PORT }
        : { socketPath: host },
      user,
      password,
      database,
      connectionLimit: MOST_CONNECTIONS,
      connectTimeout: CONNECT_MS,
      multipleStatements: true,
      flags: ["-LOCAL_FILES"],
    });
  }

  /**
   * Runs `work` on one connection once `turn` has come. Work that was still waiting when other work
   * failed fails too, so that a database that hangs costs one timeout and not one for each request.
   */
  async use<T>(work: (query: Query) => Promise<T>, turn?: Promise<unknown>): Promise<T> {
    const failures = this.#failures;
    await turn;
    if (this.#failures !== failures) throw this.#refusal();
    let connection: PoolConnection | undefined;
    try {
      connection = await this.#pool.getConnection();
      const result = await work(await this.#prepare(connection));
      if (this.#reason !== null) {
        this.#log.write("note", "the catalog's database is back", { database: this.#name });
      }
      this.#reason = null;
      return result;
    } catch (error) {
      if (error instanceof AfpError) throw error;
      // Ending the connection undoes whatever it had begun.
      connection?.destroy();
      connection = undefined;
      throw this.#failed(reasonOf(error));
    } finally {
      connection?.release();
    }
  }

  async #prepare(connection: PoolConnection): Promise<Query> {
    const query = queryOn(connection);
    if (this.#prepared.has(connection.connection)) return query;
    await query(
      `SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
       SET SESSION autocommit = 1, wait_timeout = ?`,
      [SILENCE_SECONDS],
    );
    this.#prepared.add(connection.connection);
    return query;
  }

  #failed(reason: string): AfpError {
    if (this.#reason === null) {
      this.#log.write("error", "the catalog's database fails", { database: this.#name, reason });
    }
    this.#failures++;
    this.#reason = reason;
    return this.#refusal();
  }

  #refusal(): AfpError {
    return new AfpError("MiscErr", `the database ${this.#name}: ${this.#reason ?? "it failed"}`);
  }

  async close(): Promise<void> {
    await this.#pool.end().catch(() => {});
  }
}
