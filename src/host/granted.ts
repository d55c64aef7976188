/** Whether this process holds a permission. It never prompts. */
export function granted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

export function mayRead(path: string): boolean {
  // Deno keeps each path that it is asked about.
  const all = Deno.permissions.querySync({ name: "read" });
  return all.state === "granted" && !all.partial || granted({ name: "read", path });
}

/** An environment variable; undefined when it is unset, empty or not ours to read. */
export function environment(variable: string): string | undefined {
  return granted({ name: "env", variable }) && Deno.env.get(variable) || undefined;
}

/** This process's user ID; null where there is none, or it is not ours to ask for. */
export function ownUid(): number | null {
  return granted({ name: "sys", kind: "uid" }) ? Deno.uid() : null;
}
