import type { Connection } from "../connection.ts";
import { addressBytes } from "../endpoint.ts";
import { LOGIN_SECONDS, MAX_WAITING, MAX_WAITING_PER_ADDRESS } from "../limits.ts";

/** One connection's place. */
export interface Place {
  /** How far it has come: 0 connected, 1 DSI session open, 2 login begun. */
  progress: number;
  leave(): void;
}

interface Visitor extends Place {
  connection: Connection;
}

/** One address, or for IPv6 the network of 64 bits in which a host may pick addresses freely. */
function origin(address: string): string {
  return address.includes(":") ? addressBytes(address).subarray(0, 8).toHex() : address;
}

/**
 * The connections that have not logged in. When there are too many, an old one makes room for the
 * new one, so that idle connections cannot shut a real client out.
 */
export class WaitingRoom {
  accepted = 0;
  evicted = 0;
  /** By origin; each set has its oldest first. */
  readonly #visitors = new Map<string, Set<Visitor>>();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** The connection is closed unless it leaves in time. */
  enter(connection: Connection): Place {
    const key = origin(connection.remote.address);
    const crowd = this.#visitors.get(key);
    if (crowd && crowd.size >= MAX_WAITING_PER_ADDRESS) this.#evictFrom(crowd);
    else if (this.#size >= MAX_WAITING) this.evict();

    const visitors = this.#visitors.get(key) ?? new Set();
    const timer = setTimeout(() => dismiss(visitor), LOGIN_SECONDS * 1000);
    const visitor: Visitor = {
      connection,
      progress: 0,
      leave: () => {
        if (!visitors.delete(visitor)) return;
        clearTimeout(timer);
        this.#size--;
        if (visitors.size === 0) this.#visitors.delete(key);
      },
    };
    this.#visitors.set(key, visitors.add(visitor));
    this.#size++;
    this.accepted++;
    return visitor;
  }

  /** Closes one connection of the origin that has most. */
  evict(): void {
    let largest = new Set<Visitor>();
    for (const visitors of this.#visitors.values()) {
      if (visitors.size > largest.size) largest = visitors;
    }
    if (largest.size > 0) this.#evictFrom(largest);
  }

  clear(): void {
    for (const visitors of [...this.#visitors.values()]) [...visitors].forEach(dismiss);
  }

  /** Only the older half is considered: a connection that has just come has had no time to advance. */
  #evictFrom(visitors: Set<Visitor>): void {
    const older = [...visitors].slice(0, Math.ceil(visitors.size / 2));
    dismiss(older.reduce((worst, visitor) => visitor.progress < worst.progress ? visitor : worst));
    this.evicted++;
  }
}

function dismiss(visitor: Visitor): void {
  visitor.leave();
  visitor.connection.close();
}
