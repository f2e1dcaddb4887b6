#include "watch/certificates.h"

#include <mutex>

#include "common/errors.h"

namespace platematte::cli {
namespace {

struct PinningDatabase {
  GTlsDatabase parent;
  GList* pinned;
  GTlsDatabase* authorities;
  std::function<void()>* onRefusal;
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
  if (faults != 0 && *pinning(database).onRefusal) (*pinning(database).onRefusal)();
  return faults;
}

void finalise(GObject* database) {
  g_list_free_full(pinning(database).pinned, g_object_unref);
  g_object_unref(pinning(database).authorities);
  delete pinning(database).onRefusal;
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

/// An emission hook of GSocketClient's "event": the client, the event, the address, the connection.
gboolean checkHandshake(GSignalInvocationHint* /*hint*/, guint /*count*/, const GValue* values,
                        gpointer /*data*/) {
  if (g_value_get_enum(&values[1]) != G_SOCKET_CLIENT_TLS_HANDSHAKED) return TRUE;
  auto* connection = G_TLS_CONNECTION(g_value_get_object(&values[3]));
  GTlsCertificate* peer = g_tls_connection_get_peer_certificate(connection);
  const GTlsCertificateFlags faults = g_tls_connection_get_peer_certificate_errors(connection);
  if (peer == nullptr ||
      (faults != 0 && g_tls_connection_emit_accept_certificate(connection, peer, faults) == FALSE))
    g_io_stream_close(G_IO_STREAM(connection), nullptr, nullptr);
  return TRUE;
}

}  // namespace

void checkResumedSessions() {
  static std::once_flag once;
  std::call_once(once, [] {
    // The signal exists only once the class does.
    g_type_class_ref(G_TYPE_SOCKET_CLIENT);
    g_signal_add_emission_hook(g_signal_lookup("event", G_TYPE_SOCKET_CLIENT), 0, checkHandshake,
                               nullptr, nullptr);
  });
}

gst::Handle<GTlsDatabase> trustedCertificates(const std::string& file,
                                              std::function<void()> onRefusal) {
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
  pinning(database.get()).onRefusal = new std::function<void()>(std::move(onRefusal));
  return database;
}

}  // namespace platematte::cli
