// The pass's copy of the tables. It is apart from LLVM's headers, since the system's headers that
// it needs define many macros.
#include "checks/libc/tables.h"
