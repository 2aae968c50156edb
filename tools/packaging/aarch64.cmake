# A toolchain file for AArch64 Linux, with Debian's cross compiler. It takes libedit from packages
# that are unpacked in libs/ of the build folder, as docs/install.md describes.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

# A trial compilation has a build folder of its own, but shares the environment.
get_property(is_trial GLOBAL PROPERTY IN_TRY_COMPILE)
if(is_trial)
  return()
endif()

set(unpacked ${CMAKE_BINARY_DIR}/libs)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${unpacked})
set(ENV{PKG_CONFIG_LIBDIR} ${unpacked}/usr/lib/aarch64-linux-gnu/pkgconfig)
