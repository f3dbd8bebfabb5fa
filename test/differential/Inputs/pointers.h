/* The vocabulary of generated programs. As C, its pointers are plain ones. As C++ they carry their
 * object with them and check every access: that build is the ground truth, and owes nothing to the
 * pass. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define NOINLINE __attribute__((noinline))

struct record {
  uint32_t key;
  uint16_t kind;
  uint8_t flag, spare;
  uint64_t total;
  uint32_t first, second, third, last;
};

#ifdef __cplusplus
extern "C" {
#endif
/* These are in support.c, out of the optimiser's sight. */
long opaque(long value);
void note(uint64_t value); /* prints at once, so a trace shows how far a program got */
void fill(void *object, size_t size);
uint64_t digest(const void *object, size_t size);
void *new_filled(size_t size);
void free_if(void *object, int condition);
#ifdef __cplusplus
}
#endif

#ifndef __cplusplus

#define POINTER(T) T *
#define TRACK(T, address, size, region) ((T *)(address))
#define RAW(pointer) (pointer)
#define FIELD(pointer, name) ((pointer)->name)
#define BYTES(pointer, count) (pointer)
#define FREE_IF(pointer, condition) free_if(pointer, condition)

#else

#include <stdio.h>

struct Object {
  uintptr_t base;
  size_t size;
  const char *overflow;
  bool freed;
};

template <class T> struct Pointer {
  uintptr_t address;
  Object *object;

  void *checked(size_t offset, size_t size) const {
    size_t start = address + offset - object->base;
    if (size != 0 && (object->freed || start > object->size || size > object->size - start)) {
      fprintf(stderr, "ERROR: Model: %s\n",
              object->freed ? "heap-use-after-free" : object->overflow);
      _Exit(1);
    }
    return reinterpret_cast<void *>(address + offset);
  }
  T &operator*() const { return *static_cast<T *>(checked(0, sizeof(T))); }
  T &operator[](long index) const { return *(*this + index); }
  Pointer operator+(long count) const { return {address + count * sizeof(T), object}; }
  Pointer operator-(long count) const { return *this + -count; }
  Pointer &operator+=(long count) { return *this = *this + count; }
  Pointer &operator--() { return *this += -1; }
  Pointer operator++(int) { return (*this += 1) - 1; }
  bool operator<(Pointer other) const { return address < other.address; }
  bool operator!=(Pointer other) const { return address != other.address; }
};

template <class T> Pointer<T> track(void *start, size_t size, const char *overflow) {
  auto address = reinterpret_cast<uintptr_t>(start);
  return {address, new Object{address, size, overflow, false}};
}

#define POINTER(T) Pointer<T>
#define TRACK(T, address, size, region) track<T>(address, size, #region "-buffer-overflow")
#define RAW(pointer) reinterpret_cast<void *>((pointer).address)
#define FIELD(pointer, name)                                                                       \
  (*static_cast<decltype(record::name) *>(                                                         \
      (pointer).checked(offsetof(record, name), sizeof(record::name))))
#define BYTES(pointer, count) (pointer).checked(0, count)
#define FREE_IF(pointer, condition) ((pointer).object->freed |= (condition))

#endif
