// Deno keeps each path that it is asked about, so asking about every one would be a leak.
import assert from "node:assert/strict";
import { parseConfig } from "../../src/config/mod.ts";

Deno.test("with leave to read everything, Deno is asked about no volume's path", () => {
  const { permissions } = Deno, { querySync } = permissions, asked = [];
  permissions.querySync = (wanted) => {
    asked.push(wanted);
    return querySync.call(permissions, wanted);
  };
  try {
    parseConfig(new TextEncoder().encode("[V]\npath = /no/such/folder\n"), "/afp.conf");
  } finally {
    delete permissions.querySync;
  }
  assert.ok(asked.some(({ name }) => name === "read"));
  assert.deepEqual(asked.filter(({ path }) => path !== undefined), []);
});
