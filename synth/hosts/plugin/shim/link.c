// The mailboxes of the link.
#include "link.h"

#include <stdlib.h>
#include <string.h>

bool post_mail(Mailbox *box, char *bytes, size_t room, const char *mail, size_t size, int64_t tag) {
    if (size > room) return false;
    int64_t writing = box->version | 1;  // It is odd already if a writer was killed.
    box->version = writing;
    atomic_thread_fence(memory_order_seq_cst);
    memcpy(bytes, mail, size);
    box->size = (int64_t)size;
    box->tag = tag;
    box->version = writing + 1;
    return true;
}

char *take_mail(Mailbox *box, const char *bytes, size_t room, int64_t *seen, size_t *size,
                int64_t *tag) {
    int64_t version = box->version;
    *size = (size_t)box->size;
    *tag = box->tag;
    char *copy = version == *seen || version & 1 || *size > room ? NULL : malloc(*size + 1);
    if (!copy) return NULL;
    memcpy(copy, bytes, *size);
    copy[*size] = 0;
    atomic_thread_fence(memory_order_seq_cst);
    if (box->version != version) {
        free(copy);
        return NULL;
    }
    *seen = version;
    return copy;
}
