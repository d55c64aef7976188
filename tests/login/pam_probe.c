/* A PAM module that looks other accounts up, and holds the user "slow" until a file appears. */
#include <pwd.h>
#include <security/pam_modules.h>
#include <string.h>
#include <unistd.h>

int pam_sm_authenticate(pam_handle_t *handle, int flags, int argc, const char **argv) {
  const char *user;
  if (pam_get_user(handle, &user, NULL) != PAM_SUCCESS) return PAM_AUTH_ERR;
  getpwnam("root");
  getpwnam("bob");
  for (int tries = 0; tries < 600 && strcmp(user, "slow") == 0; tries++) {
    if (access("/run/go-on", F_OK) == 0) break;
    usleep(100000);
  }
  return PAM_SUCCESS;
}

int pam_sm_setcred(pam_handle_t *handle, int flags, int argc, const char **argv) {
  return PAM_SUCCESS;
}
