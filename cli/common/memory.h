#pragma once

#include <cstdlib>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace platematte::cli {

/// Gives back what a closed decoder has left in its threads' heaps, where no other would use it.
inline void releaseFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace platematte::cli
