#include <cxxabi.h>

#include <cstdio>

#include "c_api/handles.h"

namespace {

/// Of a fixed size, so that running out of memory can be reported.
thread_local std::array<char, 1024> lastMessage{};

platematte_status report(platematte_status status, const char* message) {
  std::snprintf(lastMessage.data(), lastMessage.size(), "%s", message);
  return status;
}

}  // namespace

platematte_status platematte::c_api::reportCurrentError() {
  try {
    throw;
  } catch (const abi::__forced_unwind&) {
    // The host is cancelling this thread, and to stop that would abort.
    throw;
  } catch (const Error& error) {
    return report(PLATEMATTE_ERROR_INVALID, error.what());
  } catch (const std::bad_alloc&) {
    return report(PLATEMATTE_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return report(PLATEMATTE_ERROR_OTHER, error.what());
  } catch (...) {
    return report(PLATEMATTE_ERROR_OTHER, "an unknown error occurred");
  }
}

const char* platematte_error_message() { return lastMessage.data(); }

const char* platematte_version() { return PLATEMATTE_VERSION; }
