/** Turns a method's text into a program that a worker can load without reading a file. */
import reader from "../wire/reader.ts" with { type: "text" };
import writer from "../wire/writer.ts" with { type: "text" };
import cast5 from "./crypto/cast5.ts" with { type: "text" };
import cast5Boxes from "./crypto/cast5_boxes.ts" with { type: "text" };
import dhx from "./crypto/dhx.ts" with { type: "text" };
import numbers from "./crypto/numbers.ts" with { type: "text" };
import srpGroup from "./crypto/srp_group.ts" with { type: "text" };
import fields from "./fields.ts" with { type: "text" };
import inWorker from "./in_worker.ts" with { type: "text" };
import randnum from "./randnum.ts" with { type: "text" };

/** What methods may import besides `node:` modules, by file name. */
const LIBRARY: Readonly<Record<string, string>> = {
  "reader.ts": reader,
  "writer.ts": writer,
  "cast5.ts": cast5,
  "cast5_boxes.ts": cast5Boxes,
  "dhx.ts": dhx,
  "numbers.ts": numbers,
  "srp_group.ts": srpGroup,
  "fields.ts": fields,
  "randnum.ts": randnum,
};

const TYPE_IMPORT = /^import type [^;]*;/gm;
const RELATIVE_IMPORT = /^((?:import|export) [^;]*? from )"\.[^"]*\/([^"/]+)";/gm;

const urls = new Map<string, string>();

function moduleUrl(source: string): string {
  let url = urls.get(source);
  if (!url) {
    const linked = source.replace(TYPE_IMPORT, "").replace(RELATIVE_IMPORT, (_, head, name) => {
      if (!Object.hasOwn(LIBRARY, name)) throw new Error(`a login method cannot import ${name}`);
      return `${head}"${moduleUrl(LIBRARY[name])}";`;
    });
    url = URL.createObjectURL(new Blob([linked], { type: "application/typescript" }));
    urls.set(source, url);
  }
  return url;
}

/** The address of a program that serves the method with this source. */
export function programUrl(source: string): string {
  return moduleUrl(
    `import * as uam from "${moduleUrl(source)}";\n` +
      `import { serve } from "${moduleUrl(inWorker)}";\nserve(uam);`,
  );
}
