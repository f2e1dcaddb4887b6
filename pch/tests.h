// Precompiled for the tests: see library.h.
#include <gmock/gmock.h>

#include <chrono>
#include <filesystem>
#include <mutex>
#include <random>
#include <span>
#include <thread>
