/*
 * A FUSE filesystem over $BACKING that carries one NFSv4 ACL attribute, named by $ACL, as
 * ZFS and NFS mounts do. It stores the attribute and enforces nothing.
 */
#define FUSE_USE_VERSION 31
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fuse.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

#define AT(path) (path[1] ? path + 1 : ".")
#define RESULT(call) ({ int result = (call); result < 0 ? -errno : result; })

static const char *stored(const char *name) {
  if (strcmp(name, getenv("ACL")) == 0) return "user.acl";
  return strncmp(name, "user.org.", 9) == 0 ? name : NULL;
}

static int own(const char *path, int result) {
  if (result < 0) return -errno;
  return RESULT(lchown(AT(path), fuse_get_context()->uid, fuse_get_context()->gid));
}

static int get_attributes(const char *path, struct stat *stat, struct fuse_file_info *file) {
  return RESULT(lstat(AT(path), stat));
}

static int list(const char *path, void *buffer, fuse_fill_dir_t fill, off_t offset,
                struct fuse_file_info *file, enum fuse_readdir_flags flags) {
  DIR *folder = opendir(AT(path));
  if (!folder) return -errno;
  for (struct dirent *entry; (entry = readdir(folder));) fill(buffer, entry->d_name, NULL, 0, 0);
  return closedir(folder);
}

static int make_file(const char *path, mode_t mode, dev_t device) {
  return own(path, mknod(AT(path), mode, device));
}

static int make_folder(const char *path, mode_t mode) {
  return own(path, mkdir(AT(path), mode));
}

static int set_mode(const char *path, mode_t mode, struct fuse_file_info *file) {
  return RESULT(chmod(AT(path), mode));
}

static int get(const char *path, const char *name, char *value, size_t size) {
  return stored(name) ? RESULT(lgetxattr(AT(path), stored(name), value, size)) : -EOPNOTSUPP;
}

static int set(const char *path, const char *name, const char *value, size_t size, int flags) {
  return stored(name) ? RESULT(lsetxattr(AT(path), stored(name), value, size, 0)) : -EOPNOTSUPP;
}

static void *init(struct fuse_conn_info *connection, struct fuse_config *config) {
  config->use_ino = 1;
  config->attr_timeout = config->entry_timeout = 0;
  return chdir(getenv("BACKING")) == 0 ? NULL : (abort(), NULL);
}

int main(int argc, char **argv) {
  static const struct fuse_operations operations = {
      .init = init, .getattr = get_attributes, .readdir = list, .mknod = make_file,
      .mkdir = make_folder, .chmod = set_mode, .getxattr = get, .setxattr = set,
  };
  umask(0);
  return fuse_main(argc, argv, &operations, NULL);
}
