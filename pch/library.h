// Precompiled for the library when b_pch is on. These files hold only other people's headers, and
// no source may rely on them: the usual build and clang-tidy do without.
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstring>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

#ifdef __x86_64__
#include <x86intrin.h>
#endif
