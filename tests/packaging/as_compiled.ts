// Preloaded, it makes the runtime look as it does in a compiled binary at the path in `?binary=`.
const binary = new URL(import.meta.url).searchParams.get("binary");
Object.defineProperty(Deno, "build", { value: { ...Deno.build, standalone: true } });
Object.defineProperty(Deno, "execPath", { value: () => binary });
