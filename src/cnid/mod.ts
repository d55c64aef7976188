/**
 * Catalog node IDs and the desktop database: the rules, the stores and the messages between roles.
 * A session needs only `remote_catalog.ts`. SQLite and MySQL are loaded by `openCatalogs`.
 */
export { type CatalogAddress, type CatalogHome, type MysqlHome } from "./address.ts";
export type * from "./catalog.ts";
export { CatalogConnection } from "./catalog_connection.ts";
export { Catalogs, type ConnectOptions, openCatalogs } from "./catalogs.ts";
export { sameItem } from "./identity.ts";
export { MemoryCatalog } from "./memory_catalog.ts";
export { isNotice, MAX_CATALOG_MESSAGE } from "./protocol.ts";
export { type CatalogLink, RemoteCatalog } from "./remote_catalog.ts";
