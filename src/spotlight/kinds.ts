/** What Finder's "Kind" menu asks about: a group number, and uniform type identifiers. */
export interface Kind {
  group: number;
  /** The most specific first. */
  types: readonly string[];
}

const kind = (group: number, ...types: string[]): Kind => ({
  group,
  types: [...types, "public.item"],
});
const content = (group: number, ...types: string[]): Kind =>
  kind(group, ...types, "public.content", "public.data");

const FOLDER = kind(9, "public.folder", "public.directory");
const APPLICATION = kind(8, "com.apple.application-bundle", "com.apple.application");
const OTHER = kind(18, "public.data");

const BY_EXTENSION: readonly [RegExp, Kind][] = [
  [/\.jpe?g$/i, content(13, "public.jpeg", "public.image")],
  [/\.png$/i, content(13, "public.png", "public.image")],
  [/\.gif$/i, content(13, "com.compuserve.gif", "public.image")],
  [/\.tiff?$/i, content(13, "public.tiff", "public.image")],
  [/\.(arw|bmp|cr[23]|dng|heic|nef|pict|psd|svg|webp)$/i, content(13, "public.image")],
  [/\.(avi|m4v|mkv|mov|mp4|mpe?g|webm)$/i, content(7, "public.movie")],
  [/\.mp3$/i, content(10, "public.mp3", "public.audio")],
  [/\.(aac|aiff?|flac|m4a|ogg|wav)$/i, content(10, "public.audio")],
  [/\.pdf$/i, content(11, "com.adobe.pdf")],
  [/\.(key|odp|pptx?)$/i, content(12, "public.presentation")],
  [/\.(txt|md)$/i, content(14, "public.plain-text", "public.text")],
  [/\.(csv|html?|rtf|xml)$/i, content(14, "public.text")],
  [/\.(docx?|numbers|od[st]|pages|xlsx?)$/i, content(14, "public.composite-content")],
  [/\.(7z|bz2|gz|rar|sit|tar|tgz|xz|zip)$/i, kind(18, "public.archive", "public.data")],
];

/** The kind of an item, going by its name alone. */
export function kindOf(name: string, directory: boolean): Kind {
  if (directory) return /\.app$/i.test(name) ? APPLICATION : FOLDER;
  return BY_EXTENSION.find(([pattern]) => pattern.test(name))?.[1] ?? OTHER;
}
