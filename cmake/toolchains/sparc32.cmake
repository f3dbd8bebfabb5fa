# Cross-compiles for 32-bit SPARC Linux. The locks need V9's compare-and-swap (the V8+ ABI).
# Debian: gcc-multilib-sparc64-linux-gnu and qemu-user.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR sparc)
set(CMAKE_C_COMPILER sparc64-linux-gnu-gcc)
set(CMAKE_C_FLAGS_INIT "-m32 -mcpu=ultrasparc")

# Programs ask for /lib/ld-linux.so.2, which Debian keeps in lib32. Give the emulator a root with it.
set(sparc32_root "${CMAKE_BINARY_DIR}/emulator-root")
file(MAKE_DIRECTORY "${sparc32_root}")
foreach(directory lib lib32)
  file(CREATE_LINK /usr/sparc64-linux-gnu/lib32 "${sparc32_root}/${directory}" SYMBOLIC)
endforeach()
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-sparc32plus -L "${sparc32_root}")
