// A digest belongs to an edition of the numerics. docs/editions.md says what differs between them.
#pragma once

namespace bettong {

constexpr int edition = 3;

}  // namespace bettong
