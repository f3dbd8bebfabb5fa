/* Globals that another translation unit, or a program that loads this one, uses. */
int other_table[10] = {1};
char other_text[] = "other";
