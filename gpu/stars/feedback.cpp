// The lives, winds and jets of stars, compiled for the device.
#include "gpu/kernels.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/winds.hpp"

namespace bettong::gpu {

template void run_kernel(State&, const physics::Ageing&);
template void run_kernel(State&, const physics::Winds&);
template void run_kernel(State&, const physics::WindLimit&);
template void run_kernel(State&, const physics::Jets&);
template void run_kernel(State&, const physics::JetLimit&);

}  // namespace bettong::gpu
