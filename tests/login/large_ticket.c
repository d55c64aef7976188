/* Gets a ticket for a service with 48,000 bytes of authorization data, and stores it as the plain one. */
#include <krb5.h>
#include <stddef.h>

int main(int argc, char **argv) {
  /* An AD-IF-RELEVANT container around one element of a type that nobody knows. */
  static krb5_octet filler[48000];
  krb5_authdata element = {.ad_type = 4242, .length = sizeof filler, .contents = filler};
  krb5_authdata *elements[] = {&element, NULL};
  krb5_context context;
  krb5_ccache cache;
  krb5_creds wanted = {0}, *got;
  if (krb5_init_context(&context) || krb5_cc_default(context, &cache) ||
      krb5_cc_get_principal(context, cache, &wanted.client) ||
      krb5_parse_name(context, argv[1], &wanted.server) ||
      krb5_encode_authdata_container(context, KRB5_AUTHDATA_IF_RELEVANT, elements, &wanted.authdata) ||
      krb5_get_credentials(context, KRB5_GC_NO_STORE, cache, &wanted, &got)) {
    return 1;
  }
  got->authdata = NULL;
  return krb5_cc_store_cred(context, cache, got) != 0;
}
