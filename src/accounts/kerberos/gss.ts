/** MIT's libgssapi_krb5, and the handling of its buffers and errors. */
import { addressOf, bytesAt, words } from "../c_memory.ts";

const B = "buffer";
const RELEASE = { parameters: [B, B], result: "u32" } as const;

const SYMBOLS = {
  gss_acquire_cred_from: { parameters: [B, "u64", "u32", B, "i32", B, B, B, B], result: "u32" },
  gss_accept_sec_context: { parameters: [B, B, "u64", B, B, B, B, B, B, B, B], result: "u32" },
  gss_init_sec_context: {
    parameters: [B, B, B, "u64", B, "u32", "u32", B, B, B, B, B, B],
    result: "u32",
  },
  gss_import_name: { parameters: [B, B, B, B], result: "u32" },
  gss_display_name: { parameters: [B, "u64", B, B], result: "u32" },
  gss_localname: { parameters: [B, "u64", B, B], result: "u32" },
  gss_wrap: { parameters: [B, "u64", "i32", "u32", B, B, B], result: "u32" },
  gss_unwrap: { parameters: [B, "u64", B, B, B, B], result: "u32" },
  gss_display_status: { parameters: [B, "u32", "i32", B, B, B], result: "u32" },
  gss_delete_sec_context: { parameters: [B, B, B], result: "u32" },
  gss_release_name: RELEASE,
  gss_release_buffer: RELEASE,
} as const;

const MAJOR_CODE = 1, MINOR_CODE = 2;

type Words = BigUint64Array<ArrayBuffer>;

export class Gss {
  readonly c = Deno.dlopen("libgssapi_krb5.so.2", SYMBOLS).symbols;
  /** The first argument of every call. */
  readonly minor: Words = words(1);
  /** Memory that C structures point to. */
  readonly #held: Uint8Array[] = [];

  /** The address of a copy, which lasts until `wipe`. */
  pin(memory: ArrayBufferView): bigint {
    const copy = new Uint8Array(new ArrayBuffer(memory.byteLength + 1));
    copy.set(new Uint8Array(memory.buffer, memory.byteOffset, memory.byteLength));
    this.#held.push(copy);
    return addressOf(copy);
  }

  wipe(): void {
    for (const memory of this.#held.splice(0)) memory.fill(0);
  }

  /** A `gss_buffer_desc`: the length, then the address. */
  buffer(bytes: Uint8Array): Words {
    return BigUint64Array.of(BigInt(bytes.length), this.pin(bytes));
  }

  /** Copies a buffer of the library's, and frees it. */
  take(buffer: Words): Uint8Array {
    const bytes = bytesAt(buffer[1], Number(buffer[0])).slice();
    this.c.gss_release_buffer(words(1), buffer);
    return bytes;
  }

  takeText(buffer: Words): string {
    return new TextDecoder().decode(this.take(buffer));
  }

  /** Throws what the library says about the last call, unless that succeeded. */
  check(status: number): void {
    if (status === 0) return;
    const minor = Number(BigInt.asUintN(32, this.minor[0])), buffer = words(2);
    const describe = (code: number, kind: number): string => {
      this.c.gss_display_status(words(1), code, kind, null, words(1), buffer);
      return this.takeText(buffer).replaceAll("\0", "");
    };
    const detail = minor === 0 ? "" : describe(minor, MINOR_CODE);
    const helps = detail !== "" && detail !== "Success";
    throw new Error(`Kerberos: ${helps ? detail : describe(status, MAJOR_CODE)}`);
  }
}
