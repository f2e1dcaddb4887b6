#pragma once

// Turns libsoup's messages into requests, and responses into its messages.

#include <libsoup/soup.h>

#include <optional>

#include "watch/web/http.h"

namespace platematte::cli {

/// Sets up a message of which nothing has been read yet.
void prepare(SoupServerMessage* message);

/// A request's header, or null.
const char* headerOf(SoupServerMessage* message, const char* name);

/// Nothing if its body is too long to have been kept.
std::optional<Request> requestOf(SoupServerMessage* message, const char* path, GHashTable* query);

/// Sends the response, or the range of it that was asked for.
void send(SoupServerMessage* message, Response response);

}  // namespace platematte::cli
