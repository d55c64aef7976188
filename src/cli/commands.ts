/** Carries out a command with the arguments after its name, and gives the exit code. */
export type Run = (args: string[]) => Promise<number>;

export interface Subcommand {
  summary: string;
  load(): Promise<Run>;
}

/** Every subcommand. Each is loaded only when it is asked for. */
export const COMMANDS: Readonly<Record<string, Subcommand>> = {
  share: {
    summary: "Share one folder, with no configuration file",
    load: async () => (await import("./serve.ts")).share,
  },
  check: {
    summary: "Check afp.conf and show the volumes it serves",
    load: async () => (await import("./check.ts")).check,
  },
  events: {
    summary: "Print filesystem change events as they come",
    load: async () => (await import("./events.ts")).events,
  },
  doctor: {
    summary: "Check afp.conf against this host, and say how to mend what is wrong",
    load: async () => (await import("./doctor.ts")).doctor,
  },
  samba: {
    summary: "Print the smb.conf that shares the same volumes over SMB",
    load: async () => (await import("./samba.ts")).samba,
  },
  passwd: {
    summary: "Add, change, remove, list or import the users of afpd's password file",
    load: async () => (await import("./passwd.ts")).passwd,
  },
  probe: {
    summary: "Show any AFP server's status, and try a login",
    load: async () => (await import("./probe.ts")).probe,
  },
  permissions: {
    summary: "Show what each role may do, and the narrowest flags that serve afp.conf",
    load: async () => (await import("./permissions.ts")).permissions,
  },
  lookup: {
    summary: "Resolve a user, a group or a UUID, and show each step",
    load: async () => (await import("./lookup.ts")).lookup,
  },
  dbd: {
    summary: "Verify, repair or rebuild the catalog of file IDs",
    load: async () => (await import("./dbd.ts")).dbd,
  },
  status: {
    summary: "Show who is connected, with their volumes, open files and locks",
    load: async () => (await import("./status.ts")).status,
  },
  message: {
    summary: "Show a message to connected users",
    load: async () => (await import("./control.ts")).message,
  },
  disconnect: {
    summary: "End sessions",
    load: async () => (await import("./control.ts")).disconnect,
  },
  reload: {
    summary: "Make the server read its configuration again",
    load: async () => (await import("./control.ts")).reload,
  },
  shutdown: {
    summary: "Warn connected users, and stop the server",
    load: async () => (await import("./control.ts")).shutdown,
  },
};
