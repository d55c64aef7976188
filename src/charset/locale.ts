/** The character set of a locale that names none, by language, where that is not ISO-8859-1. */
const IMPLIED: readonly [RegExp, string][] = [
  [/@euro$/, "ISO-8859-15"],
  [/^(bs|cs|hr|hu|pl|ro|sk|sl)_/, "ISO-8859-2"],
  [/^(mk|ru)_/, "ISO-8859-5"],
  [/^ar_/, "ISO-8859-6"],
  [/^el_/, "ISO-8859-7"],
  [/^he_/, "ISO-8859-8"],
  [/^tr_/, "ISO-8859-9"],
  [/^(lt|lv)_/, "ISO-8859-13"],
  [/^(be|bg)_/, "CP1251"],
  [/^uk_/, "KOI8-U"],
  [/^th_/, "TIS-620"],
  [/^ja_/, "EUC-JP"],
  [/^ko_/, "EUC-KR"],
  [/^zh_(TW|HK)/, "BIG5"],
  [/^zh_/, "GB2312"],
  [/^(af|br|ca|da|de|en|es|et|eu|fi|fo|fr|ga|gl|id|is|it|ms|nb|nl|nn|pt|sq|sv)_/, "ISO-8859-1"],
];

function variable(name: string): string {
  const { state } = Deno.permissions.querySync({ name: "env", variable: name });
  return state === "granted" ? Deno.env.get(name) ?? "" : "";
}

/**
 * The character set that the environment's locale names. The C locale, and an environment that may
 * not be read, give UTF-8: a service is often started with no locale, and ASCII is a part of it.
 */
export function localeCharset(): string {
  const locale = variable("LC_ALL") || variable("LC_CTYPE") || variable("LANG");
  return /\.([^@]+)/.exec(locale)?.[1] ??
    IMPLIED.find(([pattern]) => pattern.test(locale))?.[1] ?? "UTF8";
}
