/** Character sets, Apple's normal forms, and the way of a file name between the wire and the disk. */
export {
  canonicalCharset,
  CHARSETS,
  isKnownCharset,
  isMacCharset,
  MAC_CHARSETS,
  macCodec,
  textCodec,
} from "./charsets.ts";
export type { CodePage } from "./code_page.ts";
export { foldName, searchKey, stripAccents } from "./fold.ts";
export { type Exists, NameCodec, type NameForm, type NameOptions } from "./name_codec.ts";
export { decompose, precompose } from "./normal_form.ts";
export type { TextCodec } from "./text_codec.ts";
