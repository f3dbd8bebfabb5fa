/* The access that overflows. Tests expect it on line 4. */
#include "store.h"

void store(int *array, long index) { array[index] = 1; }
