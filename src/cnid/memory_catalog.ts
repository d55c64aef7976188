import { LocalCatalog } from "./local_catalog.ts";
import { MemoryStore } from "./memory_store.ts";

/**
 * A catalog that stores nothing, for a volume that is served read-only.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { MemoryCatalog } from "./memory_catalog.ts";
 *
 * const catalog = new MemoryCatalog();
 * const file = { dev: 0, ino: 9, born: 1, generation: 0, directory: false, linked: false, hint: 0 };
 * const [id] = catalog.identify(2, [{ ...file, name: "draft" }]);
 * strictEqual(catalog.identify(2, [{ ...file, name: "final" }])[0], id);
 * ```
 */
export class MemoryCatalog extends LocalCatalog {
  constructor() {
    super(new MemoryStore());
  }
}
