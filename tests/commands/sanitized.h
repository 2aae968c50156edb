// Whether the commands are built with a sanitizer.
#pragma once

#ifndef __has_feature
#define __has_feature(name) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || \
    __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define IS_SANITIZED 1
#define CAPPED "" // a cap on address space leaves no room for the shadow memory
#else
#define IS_SANITIZED 0
#define CAPPED "ulimit -v 1000000 && "
#endif
