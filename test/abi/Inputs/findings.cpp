// The source of the frozen file findings-x86_64.s, whose first line gives its flags.
extern "C" {
long initial_value();
long early = initial_value();
extern long late;

long read_late() { return late; }
bool precedes(const char *first, const char *second) { return first < second; }
}
