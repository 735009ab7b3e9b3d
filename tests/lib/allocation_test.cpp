// SPDX-License-Identifier: LGPL-2.1-or-later
// A program of its own, because it replaces operator new.

#include <cstdlib>

#include "tests/lib/reading.h"
#include "tests/support/specimens.h"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t size) {
  ++allocations;
  return std::malloc(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace cammeta {
namespace {

TEST(Allocation, ReadingAFrameAllocatesNothing) {
  for (const Specimen& specimen : specimens()) {
    FrameReader reader(all_vendors());
    const std::size_t before = allocations;
    reader.read(specimen.format, specimen.frame);
    const std::size_t made = allocations - before;
    EXPECT_NE(reader.record(), nullptr) << specimen.name;
    EXPECT_EQ(made, 0U) << specimen.name;
  }
}

}  // namespace
}  // namespace cammeta
