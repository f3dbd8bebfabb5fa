// The source of library-harden-x86_64.s.
extern "C" void put(int at) {
  char *volatile p = new char[16];
  p[at] = 1;
  delete p; // NOLINT: a wrong free, which this level passes over
}
