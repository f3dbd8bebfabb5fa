/* The library of which surroundings.c loads many copies. */
void *surroundings_table[64] = {surroundings_table};
