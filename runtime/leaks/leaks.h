/* The leak check: reports the objects that no pointer reaches when the process exits. */
#ifndef PALLOC_LEAKS_LEAKS_H
#define PALLOC_LEAKS_LEAKS_H

void leaks_check_at_exit(void);

#endif
