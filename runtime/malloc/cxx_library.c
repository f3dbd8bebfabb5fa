/* Finds the C++ library by weak references if it was there at start-up, and by dlsym if not. */
#include "malloc/cxx_library.h"

#include "os/text.h"

#include <dlfcn.h>

#define GET_NEW_HANDLER "_ZSt15get_new_handlerv"
#define WEAK(name) __asm__(name) __attribute__((weak, visibility("default")))

/* These are the Itanium C++ ABI's, so libstdc++ and libc++ both have them. */
cxx_new_handler get_new_handler(void) WEAK(GET_NEW_HANDLER);
void *allocate_exception(size_t size) WEAK("__cxa_allocate_exception");
_Noreturn void throw_exception(void *object, const void *type, void (*destroy)(void *))
    WEAK("__cxa_throw");
extern const char bad_alloc_type[] WEAK("_ZTISt9bad_alloc");
extern const void *const bad_alloc_vtable[] WEAK("_ZTVSt9bad_alloc");
extern const char exception_type[] WEAK("_ZTISt9exception");
extern const void *const derived_type_vtable[] WEAK("_ZTVN10__cxxabiv120__si_class_type_infoE");

/* A vtable pointer points past the offset to the top and the type. */
enum { VTABLE_PREFIX_ENTRIES = 2 };

/* A weak reference takes nothing out of a static C++ library, so a program that catches but never
 * names std::bad_alloc may lack that class. This stands in for it. A strong reference is no way
 * out: GNU ld would reject every C program that links a C++ shared library. */
static void destroy_nothing(void *object) { (void)object; }
static const char *spare_what(const void *object) {
  (void)object;
  return "std::bad_alloc";
}
static const void *const spare_type[] = {&derived_type_vtable[VTABLE_PREFIX_ENTRIES],
                                         "St9bad_alloc", exception_type};
static const void *const spare_vtable[] = {NULL, spare_type, destroy_nothing, destroy_nothing,
                                           spare_what};

void *cxx_library_symbol(const char *name) {
  static const struct {
    const char *name;
    int flags;
  } libraries[] = {
      {"libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD},
      {"libc++.so.1", RTLD_LAZY | RTLD_NOLOAD},
      {"libstdc++.so.6", RTLD_LAZY}, /* for a program whose own copy is static and incomplete */
  };
  /* Naming dlopen itself would add a warning to every static link. */
  void *(*open_library)(const char *, int) = dlsym(RTLD_DEFAULT, "dlopen");
  for (size_t i = 0; open_library && i < COUNT_OF(libraries); i++) {
    void *library = open_library(libraries[i].name, libraries[i].flags);
    if (library)
      return dlsym(library, name);
  }
  return NULL;
}

static bool can_throw_directly(void) {
  return allocate_exception && throw_exception && exception_type && derived_type_vtable;
}

cxx_new_handler cxx_get_new_handler(void) {
  if (get_new_handler)
    return get_new_handler();
  if (can_throw_directly()) /* a static C++ library, and nothing in the program sets a handler */
    return NULL;
  cxx_new_handler (*get)(void) = cxx_library_symbol(GET_NEW_HANDLER);
  return get ? get() : NULL;
}

void cxx_throw_bad_alloc(void) {
  if (can_throw_directly()) {
    const void **exception = allocate_exception(sizeof *exception);
    bool has_class = bad_alloc_type && bad_alloc_vtable;
    *exception = &(has_class ? bad_alloc_vtable : spare_vtable)[VTABLE_PREFIX_ENTRIES];
    throw_exception(exception, has_class ? (const void *)bad_alloc_type : spare_type, NULL);
  }
  void (*throw_bad_alloc)(void) = cxx_library_symbol("_ZSt17__throw_bad_allocv");
  if (throw_bad_alloc)
    throw_bad_alloc();
  text_fatal("operator new is out of memory, and no C++ library is there to throw std::bad_alloc");
}
