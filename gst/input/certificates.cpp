// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/certificates.h"

namespace cammeta {
namespace {

// The database's state is kept as the object's data, under these keys.
constexpr const char* trusted_key = "cammeta-trusted";
constexpr const char* refused_key = "cammeta-refused";

StringPtr fingerprint_of(GTlsCertificate* certificate) {
  GByteArray* der = nullptr;
  g_object_get(certificate, "certificate", &der, nullptr);
  const Owned<GByteArray, g_byte_array_unref> owner(der);
  return StringPtr(g_compute_checksum_for_data(G_CHECKSUM_SHA256, der->data, der->len));
}

bool is_trusted(GTlsDatabase* check, GTlsCertificate* certificate) {
  return g_str_equal(fingerprint_of(certificate).get(),
                     g_object_get_data(G_OBJECT(check), trusted_key));
}

void note_refusal(GTlsDatabase* check, GTlsCertificate* certificate) {
  g_object_set_data_full(G_OBJECT(check), refused_key, fingerprint_of(certificate).release(),
                         g_free);
}

gboolean accept_by_fingerprint(GstElement* /*source*/, GTlsCertificate* certificate,
                               GTlsCertificateFlags /*faults*/, GTlsDatabase* check) {
  if (is_trusted(check, certificate)) return TRUE;
  note_refusal(check, certificate);
  return FALSE;
}

GTlsCertificateFlags verify_by_fingerprint(GTlsDatabase* self, GTlsCertificate* chain,
                                           const gchar* purpose, GSocketConnectable* identity,
                                           GTlsInteraction* interaction,
                                           GTlsDatabaseVerifyFlags flags, GCancellable* cancellable,
                                           GError** error) {
  if (is_trusted(self, chain)) return {};
  const ObjectPtr<GTlsDatabase> system(
      g_tls_backend_get_default_database(g_tls_backend_get_default()));
  const GTlsCertificateFlags faults =
      system ? g_tls_database_verify_chain(system.get(), chain, purpose, identity, interaction,
                                           flags, cancellable, error)
             : G_TLS_CERTIFICATE_UNKNOWN_CA;
  if (faults != 0) note_refusal(self, chain);
  return faults;
}

GType certificate_check_type() {
  static const GType type = g_type_register_static_simple(
      G_TYPE_TLS_DATABASE, "GstCamMetaCertificateCheck", sizeof(GTlsDatabaseClass),
      [](gpointer klass, gpointer /*data*/) {
        static_cast<GTlsDatabaseClass*>(klass)->verify_chain = verify_by_fingerprint;
      },
      sizeof(GTlsDatabase), nullptr, {});
  return type;
}

}  // namespace

ObjectPtr<GTlsDatabase> new_certificate_check(const std::string& fingerprint) {
  ObjectPtr<GTlsDatabase> check(
      static_cast<GTlsDatabase*>(g_object_new(certificate_check_type(), nullptr)));
  g_object_set_data_full(G_OBJECT(check.get()), trusted_key, g_strdup(fingerprint.c_str()), g_free);
  return check;
}

void apply_certificate_check(GstElement* source, GTlsDatabase* check) {
  // GIO's OpenSSL backend casts the database that it gets from libsoup to its own type, which ours
  // is not. So we use the signal that souphttpsrc has from GStreamer 1.24 on. It is emitted only
  // for a certificate that the system does not trust.
  const bool has_signal = g_str_equal(G_OBJECT_TYPE_NAME(source), "GstSoupHTTPSrc") &&
                          g_signal_lookup("accept-certificate", G_OBJECT_TYPE(source)) != 0;
  if (has_signal) {
    g_signal_connect_object(source, "accept-certificate", G_CALLBACK(accept_by_fingerprint), check,
                            G_CONNECT_AFTER);
  } else {
    g_object_set(source, "tls-database", check, nullptr);
  }
}

std::optional<std::string> explain_refused_certificate(GTlsDatabase* check) {
  const auto* refused =
      static_cast<const char*>(check ? g_object_get_data(G_OBJECT(check), refused_key) : nullptr);
  if (!refused) return std::nullopt;
  return std::string(
             "The camera's TLS certificate is not trusted. If its SHA-256 is the one that the "
             "camera's settings show, accept it with tls-fingerprint=") +
         refused;
}

}  // namespace cammeta
