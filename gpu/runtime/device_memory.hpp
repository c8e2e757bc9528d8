// Arrays in device memory, behind an interface that does not include Kokkos. For one thread of the host.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace bettong::gpu {

// The events that a Kokkos profiling tool sees where the host waits for a copy.
constexpr const char* read_event = "bettong: copy to host";
constexpr const char* write_event = "bettong: copy to device";

void* allocate_bytes(std::size_t bytes);
void free_bytes(void* memory);
void free_spare_memory();  // the small arrays that free_bytes has kept
void zero_bytes(void* memory, std::size_t bytes);
void fill_bytes(void* memory, std::size_t bytes, unsigned char value);  // in a kernel, on any back end

// Gives the whole pages within some host memory back to the system. They stay allocated, and lose their contents.
void discard_host_bytes(void* memory, std::size_t bytes);

enum class Copy { to_device, to_host, on_device };
void copy_bytes(void* to, const void* from, std::size_t bytes, Copy direction);

// For faults that tests plant.
void flip_bit(double* on_device, int bit);
constexpr int planted_bit = 44;  // of an input: high enough to outlast the rounding of what follows

template <class T>
class DeviceArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  DeviceArray() = default;
  explicit DeviceArray(std::size_t size) { resize(size); }
  explicit DeviceArray(const std::vector<T>& values) { assign(values); }
  DeviceArray(DeviceArray&& other) noexcept { swap(other); }
  DeviceArray& operator=(DeviceArray&& other) noexcept {
    swap(other);
    return *this;
  }
  ~DeviceArray() { free_bytes(data_); }

  T* data() const { return data_; }
  std::size_t size() const { return size_; }

  // Leaves the contents undefined.
  void resize(std::size_t size) {
    if (size > capacity_) {
      free_bytes(std::exchange(data_, nullptr));
      data_ = static_cast<T*>(allocate_bytes(size * sizeof(T)));
      capacity_ = size;
    }
    size_ = size;
  }

  // Keeps the contents, and leaves room to grow.
  void extend(std::size_t size) {
    if (size > capacity_) {
      DeviceArray larger(size + size / 8);
      copy_bytes(larger.data_, data_, size_ * sizeof(T), Copy::on_device);
      swap(larger);
    }
    size_ = size;
  }

  void assign_zeros(std::size_t size) {
    resize(size);
    zero_bytes(data_, size * sizeof(T));
  }

  void assign(const std::vector<T>& values) {
    resize(values.size());
    write(0, values);
  }

  void write(std::size_t first, const std::vector<T>& values) {
    copy_bytes(data_ + first, values.data(), values.size() * sizeof(T), Copy::to_device);
  }

  std::vector<T> read(std::size_t first, std::size_t count) const {
    std::vector<T> values(count);
    copy_bytes(values.data(), data_ + first, count * sizeof(T), Copy::to_host);
    return values;
  }

  std::vector<T> read() const { return read(0, size_); }

  void swap(DeviceArray& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace bettong::gpu
