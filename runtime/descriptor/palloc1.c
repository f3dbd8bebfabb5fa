/* What tools/debugger/palloc_heap1.py needs to know of PALLOC1. */
#include "descriptor/descriptor.h"

#include "palloc1/records.h"

/* NOLINTBEGIN(bugprone-sizeof-expression): the sizes of pointer members are meant. */
DEFINE_DESCRIPTOR(
    1, DESCRIBE_CONSTANT("page_size", PALLOC_PAGE_SIZE), DESCRIBE_CONSTANT("word", PALLOC_WORD),
    DESCRIBE_CONSTANT("header_size", HEADER_SIZE),
    DESCRIBE_CONSTANT("header_retired", HEADER_RETIRED),
    DESCRIBE_CONSTANT("kind_small", PAGE_SMALL), DESCRIBE_CONSTANT("kind_large", PAGE_LARGE),
    DESCRIBE_CONSTANT("kind_retired", PAGE_RETIRED), DESCRIBE_CONSTANT("kind_free", PAGE_FREE),
    DESCRIBE_CONSTANT("role_thread", ROLE_THREAD), DESCRIBE_CONSTANT("role_pool", ROLE_POOL),
    DESCRIBE_VARIABLE("threads", palloc1_thread_records),
    DESCRIBE_MEMBER("thread.next", thread_record, next_record),
    DESCRIBE_MEMBER("thread.role", thread_record, role),
    DESCRIBE_MEMBER("thread.id", thread_record, thread_id),
    DESCRIBE_MEMBER("thread.root", thread_record, root),
    DESCRIBE_MEMBER("page.lower", page_record, children[0]),
    DESCRIBE_MEMBER("page.higher", page_record, children[1]),
    DESCRIBE_MEMBER("page.base", page_record, base),
    DESCRIBE_MEMBER("page.length", page_record, length),
    DESCRIBE_MEMBER("page.kind", page_record, kind),
    DESCRIBE_MEMBER("page.former_kind", page_record, former_kind),
    DESCRIBE_MEMBER("page.size", page_record, size),
    DESCRIBE_MEMBER("page.chunks", page_record, map.chunks));
/* NOLINTEND(bugprone-sizeof-expression) */
