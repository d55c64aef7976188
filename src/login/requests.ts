/** The heads of the requests that start an exchange. What follows them belongs to the method. */
import { MAX_USER_LENGTH } from "../accounts/question.ts";
import { macCodec, precompose } from "../charset/mod.ts";
import { type Method, methodNamed } from "../uam/mod.ts";
import { AFP_VERSIONS, AfpError, type AfpVersion, CommandCode, Reader } from "../wire/mod.ts";

export interface Opening {
  method: Method;
  user: string;
  data: Uint8Array;
}

const UTF8_NAME = 3;

const ascii = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

function readMethod(request: Reader): Method {
  const name = ascii(request.pstr());
  const method = methodNamed(name);
  if (!method) throw new AfpError("BadUAM", `there is no method "${name}"`);
  return method;
}

/** Only FPLoginExt says that a name is UTF-8, yet many clients send that with FPLogin too. */
function userName(bytes: Uint8Array, macCharset: string): string {
  // Some clients count the pad byte as a part of the name.
  const name = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  let text;
  try {
    text = precompose(new TextDecoder("utf-8", { fatal: true }).decode(name));
  } catch {
    text = macCodec(macCharset).decode(name);
  }
  if (text.length > MAX_USER_LENGTH || text.includes("\0")) {
    throw new AfpError("ParamErr", "the user name is too long, or has a zero byte");
  }
  return text;
}

function readTypedName(request: Reader): Uint8Array {
  return request.u8() === UTF8_NAME ? request.str16() : request.pstr();
}

/** FPLogin or FPLoginExt. */
export function readLogin(
  bytes: Uint8Array,
  macCharset: string,
): Opening & { version: AfpVersion } {
  const request = new Reader(bytes);
  const extended = request.u8() === CommandCode.FPLoginExt;
  if (extended) request.skip(3);
  const versionName = ascii(request.pstr());
  const version = AFP_VERSIONS.get(versionName);
  if (!version) throw new AfpError("BadVersNum", `there is no version "${versionName}"`);
  const method = readMethod(request);
  if (method.nameless) return { version, method, user: "", data: new Uint8Array() };
  const user = userName(extended ? readTypedName(request) : request.pstr(), macCharset);
  if (extended) readTypedName(request);
  return { version, method, user, data: request.even().rest() };
}

/** FPChangePassword. From AFP 3.0 on, its user name is empty. */
export function readPasswordChange(bytes: Uint8Array, macCharset: string): Opening {
  const request = new Reader(bytes).skip(2);
  const method = readMethod(request);
  const user = userName(request.even().pstr(), macCharset);
  return { method, user, data: request.even().rest() };
}
