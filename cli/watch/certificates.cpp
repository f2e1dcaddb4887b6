#include "watch/certificates.h"

#include "common/errors.h"

namespace platematte::cli {
namespace {

struct PinningDatabase {
  GTlsDatabase parent;
  GList* pinned;
  GTlsDatabase* authorities;
  gint refused;
};

PinningDatabase& pinning(void* database) { return *static_cast<PinningDatabase*>(database); }

GTlsCertificateFlags verifyChain(GTlsDatabase* database, GTlsCertificate* chain,
                                 const gchar* purpose, GSocketConnectable* identity,
                                 GTlsInteraction* interaction, GTlsDatabaseVerifyFlags flags,
                                 GCancellable* cancellable, GError** error) {
  for (const GList* item = pinning(database).pinned; item != nullptr; item = item->next) {
    if (g_tls_certificate_is_same(chain, G_TLS_CERTIFICATE(item->data)) != FALSE) return {};
  }
  const GTlsCertificateFlags faults =
      g_tls_database_verify_chain(pinning(database).authorities, chain, purpose, identity,
                                  interaction, flags, cancellable, error);
  if (faults != 0) g_atomic_int_set(&pinning(database).refused, 1);
  return faults;
}

void finalise(GObject* database) {
  g_list_free_full(pinning(database).pinned, g_object_unref);
  g_object_unref(pinning(database).authorities);
  G_OBJECT_CLASS(g_type_class_peek(G_TYPE_TLS_DATABASE))->finalize(database);
}

GType pinningType() {
  static const GType type = g_type_register_static_simple(
      G_TYPE_TLS_DATABASE, "PlatemattePinningDatabase", sizeof(GTlsDatabaseClass),
      [](gpointer databaseClass, gpointer) {
        G_TLS_DATABASE_CLASS(databaseClass)->verify_chain = verifyChain;
        G_OBJECT_CLASS(databaseClass)->finalize = finalise;
      },
      sizeof(PinningDatabase), nullptr, GTypeFlags{});
  return type;
}

}  // namespace

gst::Handle<GTlsDatabase> trustedCertificates(const std::string& file) {
  if (g_tls_backend_supports_tls(g_tls_backend_get_default()) == FALSE)
    throw Failure("TLS is missing; install glib-networking");
  gst::ErrorSlot error;
  GList* pinned = nullptr;
  GTlsDatabase* authorities = nullptr;
  if (file.empty()) {
    authorities = g_tls_backend_get_default_database(g_tls_backend_get_default());
  } else {
    pinned = g_tls_certificate_list_new_from_file(file.c_str(), error.out());
    if (pinned != nullptr) authorities = g_tls_file_database_new(file.c_str(), error.out());
  }
  if (authorities == nullptr) {
    g_list_free_full(pinned, g_object_unref);
    throw Failure("cannot read " + inQuotes(file) + ": " +
                  (error.get() != nullptr ? error.message() : "it holds no PEM certificate"));
  }
  gst::Handle<GTlsDatabase> database(G_TLS_DATABASE(g_object_new(pinningType(), nullptr)));
  pinning(database.get()).pinned = pinned;
  pinning(database.get()).authorities = authorities;
  return database;
}

bool hasRefused(GTlsDatabase* database) {
  return g_atomic_int_get(&pinning(database).refused) != 0;
}

}  // namespace platematte::cli
