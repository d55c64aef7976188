/** The 1536-bit group of RFC 5054, appendix A, which is the one that Apple's SRP uses. */
export const SRP_PRIME = BigInt(
  "0x9def3cafb939277ab1f12a8617a47bbbdba51df499ac4c80beeea9614b19cc4d" +
    "5f4f5f556e27cbde51c6a94be4607a291558903ba0d0f84380b655bb9a22e8dc" +
    "df028a7cec67f0d08134b1c8b97989149b609e0be3bab63d47548381dbc5b1fc" +
    "764e3f4b53dd9da1158bfd3e2b9c8cf56edf019539349627db2fd53d24b7c486" +
    "65772e437d6c7f8ce442734af7ccb7ae837c264ae3a9beb87f8a2fe9b8b5292e" +
    "5a021fff5e91479e8ce7a28c2442c6f315180f93499a234dcf76e3fed135f9bb",
);
export const SRP_GENERATOR = 2n;
export const SRP_WIDTH = 192;
/** The group's place in the RFC's list, as it goes on the wire. */
export const SRP_GROUP_INDEX = 2;
export const SRP_SALT_SIZE = 16;

/** The number that opens each SRP message but the server's first. */
export const SrpStep = { Begin: 1, ClientProof: 3, ServerProof: 4 } as const;
