/* Frames that end with no code of their own running. Their variables are forgotten, never declared
 * dead: a jump that looks like a return may be a switch between fibers. */
#ifndef PALLOC_OBJECTS_ABANDONED_H
#define PALLOC_OBJECTS_ABANDONED_H

#include "os/basics.h"

/* The caller is about to go on with this stack pointer. A jump may lead to another stack. */
void abandon_frames_for_jump(uintptr_t sp);
void abandon_frames_for_landing(uintptr_t sp);

/* Relaxed: set at the start if every exception that the program can throw comes to the second. */
extern INTERNAL bool palloc_hears_of_exceptions;

/* Whether a frame of the code at `pc` may have been left without its variables being forgotten. */
bool may_have_lost_frame(uintptr_t pc);

/* The functions above do nothing before this. It also has each thread's stack cleared of variables
 * and poison as the thread ends. */
void follow_abandoned_frames(void);

#endif
