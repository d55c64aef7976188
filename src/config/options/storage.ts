import { inert, option } from "../option.ts";
import { choice, flag, text } from "../value_type.ts";
import { charset, macCharset } from "../values.ts";

const CAP_ESCAPES = "names are stored as they are, and old `:xx` escapes are still read";
const NO_DIRCACHE = "there is no such cache to tune";
const NO_CNID_SERVER = "the catalog is part of afpd and has no network port";

/** How names and Mac metadata are kept on disk. */
// deno-fmt-ignore
export const METADATA_OPTIONS = {
  "ea": option("V", choice(["auto", "sys", "samba", "ad", "none"]), "auto",
    "Where clients' extended attributes go: the filesystem's own, the same in Samba's form, files in .AppleDouble, or nowhere."),
  "appledouble": option("V", choice(["ea", "v2"]), "ea",
    "Where Finder info and resource forks go: an extended attribute and `._` files, or .AppleDouble.",
    { derived: "v2 with `ea = ad`, else ea" }),
  "convert appledouble": option("V", flag, "yes",
    "Moves metadata out of .AppleDouble when a client comes upon it."),
  "extmap file": option("G", text("file"), "",
    "Gives files without Finder info a type and a creator by their extension.",
    { derived: "extmap.conf beside afp.conf" }),
  "invisible dots": option("V", flag, "no",
    "Marks names that begin with a dot as invisible."),
  "unix charset": option("G", charset, "UTF8",
    "The host's character set, in which afp.conf is read unless it is Unicode. `LOCALE` takes it from the environment."),
  "vol charset": option("G/V", charset, "",
    "The character set of file names on disk.", { derived: "`unix charset`" }),
  "mac charset": option("G/V", macCharset, "MAC_ROMAN",
    "The code page of AFP 2 clients."),
  "casefold": option("V", choice(["", "tolower", "toupper", "xlatelower", "xlateupper"]), "",
    "Changes the case of names. With `xlatelower` clients see lower case and the disk has upper case; `xlateupper` is the reverse."),
  "case sensitive": option("V", flag, "yes",
    "Tells clients that names which differ only in case are different."),
  "illegal seq": option("V", flag, "no",
    "Puts `_` for the bytes of a name that are not valid in its character set, in place of refusing it."),
  "force xattr with sticky bit": inert("G/V",
    "a session never becomes root, so only its owner can set the metadata of a sticky folder", "warning"),
  "use dots": inert("V", CAP_ESCAPES),
  "usedots": inert("V", CAP_ESCAPES),
  "hex encoding": inert("V", CAP_ESCAPES),
};

/** Where the IDs of files and folders are kept. */
// deno-fmt-ignore
export const CATALOG_OPTIONS = {
  "cnid scheme": option("G/V",
    choice(["sqlite", "mysql", "last"], { dbd: "sqlite", cdb: "sqlite", tdb: "sqlite" }), "sqlite",
    "The store of IDs. `dbd`, `cdb` and `tdb` mean `sqlite`. `last` keeps them in memory and makes the volume read-only."),
  "vol dbpath": option("G/V", text("folder"), "",
    "The folder of the volume's catalog. In `[Global]`, a value without variables gets the volume's name added.",
    { derived: "in the state folder" }),
  "netatalk state": option("G", text("folder"), "",
    "Netatalk's state folder, from which its IDs, signature and volume UUIDs are adopted. It is only read.",
    { derived: "the usual places" }),
  "cnid mysql host": option("G", text("host[:port]"), "",
    "The MariaDB or MySQL server for `cnid scheme = mysql`."),
  "cnid mysql user": option("G", text("user"), "", "The database account."),
  "cnid mysql pw": option("G", text("password"), "", "Its password.", { secret: true }),
  "cnid mysql db": option("G", text("name"), "", "The database."),
  "cnid dev": inert("V", "IDs survive a change of device numbers without it"),
  "cnid listen": inert("G", NO_CNID_SERVER),
  "cnid server": inert("G/V", NO_CNID_SERVER),
  "vol dbnest": inert("G", "the catalog is never kept where users could change it; see `vol dbpath`"),
  "dircachesize": inert("G", NO_DIRCACHE),
  "dircache size": inert("G", NO_DIRCACHE),
  "dircache mode": inert("G", NO_DIRCACHE),
  "dircache validation freq": inert("G", NO_DIRCACHE),
  "dircache metadata threshold": inert("G", NO_DIRCACHE),
  "dircache metadata window": inert("G", NO_DIRCACHE),
  "dircache rfork budget": inert("G", NO_DIRCACHE),
  "dircache rfork maxsize": inert("G", NO_DIRCACHE),
};
