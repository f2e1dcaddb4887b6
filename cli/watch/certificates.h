#pragma once

#include <gio/gio.h>

#include "handles.h"

namespace platematte::cli {

/// A TLS database that trusts what the certificates in a PEM file have signed. It also trusts those
/// certificates themselves under any host name and at any date, because a camera signs its own,
/// seldom for the name by which it is reached. With no file, it trusts what the system does.
/// Throws a Failure if the file holds no certificate.
gst::Handle<GTlsDatabase> trustedCertificates(const std::string& file);

/// Whether such a database has refused a certificate.
bool hasRefused(GTlsDatabase* database);

}  // namespace platematte::cli
