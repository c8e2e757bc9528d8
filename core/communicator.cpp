#include "core/communicator.hpp"

#include "core/error.hpp"

namespace bettong {

std::int64_t Communicator::sum_of(std::int64_t value) const {
  std::vector<std::int64_t> values{value};
  sum(values);
  return values[0];
}

double Communicator::maximum_of(double value) const {
  std::vector<double> values{value};
  maximum(values);
  return values[0];
}

void Communicator::together(const std::function<void()>& work) const {
  constexpr char input_error = 'i';
  constexpr char run_error = 'r';
  std::string failure;
  try {
    work();
  } catch (const InputError& error) {
    failure = input_error + std::string(error.what());
  } catch (const std::exception& error) {
    failure = run_error + std::string(error.what());
  }
  const double first_failed = -maximum_of(failure.empty() ? -size() : -rank());
  if (first_failed == size()) return;
  failure = gather_bytes(first_failed == rank() ? failure : "");
  if (failure[0] == input_error) throw InputError(failure.substr(1));
  throw RunError(failure.substr(1));
}

}  // namespace bettong
