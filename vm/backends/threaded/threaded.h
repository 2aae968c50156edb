// The back end that makes threaded code. It runs everywhere, and makes no machine code.
#pragma once

extern const struct Backend threaded_backend;
