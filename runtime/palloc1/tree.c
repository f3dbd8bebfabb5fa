/* The AVL tree of page records. Each node also knows the longest free run below it. */
#include "palloc1/tree.h"

enum { LOWER, HIGHER };

static uint32_t height_of(const struct page_record *node) { return node ? node->height : 0; }
static uint32_t room_in(const struct page_record *node) { return node ? node->subtree_room : 0; }

static uint32_t room_from_children(const struct page_record *node) {
  return larger(node->room,
                larger(room_in(node->children[LOWER]), room_in(node->children[HIGHER])));
}

/* Brings a node up to date after its children have changed. */
static struct page_record *refresh(struct page_record *node) {
  for (int side = LOWER; side <= HIGHER; side++)
    if (node->children[side])
      node->children[side]->parent = node;
  node->height = 1 + larger(height_of(node->children[LOWER]), height_of(node->children[HIGHER]));
  node->subtree_room = room_from_children(node);
  return node;
}

/* Lifts the child on `side` above the node. */
static struct page_record *rotate(struct page_record *node, int side) {
  struct page_record *child = node->children[side];
  node->children[side] = child->children[!side];
  child->children[!side] = refresh(node);
  return refresh(child);
}

static struct page_record *rebalance(struct page_record *node) {
  for (int side = LOWER; side <= HIGHER; side++) {
    struct page_record *child = node->children[side];
    if (!child || child->height <= height_of(node->children[!side]) + 1)
      continue;
    struct page_record *inner = child->children[!side];
    if (inner && inner->height > height_of(child->children[side]))
      node->children[side] = rotate(child, !side);
    return rotate(node, side);
  }
  return refresh(node);
}

static struct page_record *with(struct page_record *node, struct page_record *page) {
  if (!node) {
    page->children[LOWER] = page->children[HIGHER] = NULL;
    return refresh(page);
  }
  int side = page->base > node->base;
  node->children[side] = with(node->children[side], page);
  return rebalance(node);
}

static struct page_record *without_lowest(struct page_record *node, struct page_record **lowest) {
  if (!node->children[LOWER]) {
    *lowest = node;
    return node->children[HIGHER];
  }
  node->children[LOWER] = without_lowest(node->children[LOWER], lowest);
  return rebalance(node);
}

static struct page_record *without(struct page_record *node, struct page_record *page) {
  if (node != page) {
    int side = page->base > node->base;
    node->children[side] = without(node->children[side], page);
    return rebalance(node);
  }
  if (!page->children[HIGHER])
    return page->children[LOWER];
  struct page_record *successor;
  struct page_record *higher = without_lowest(page->children[HIGHER], &successor);
  successor->children[LOWER] = page->children[LOWER];
  successor->children[HIGHER] = higher;
  return rebalance(successor);
}

static void set_root(struct thread_record *heap, struct page_record *root) {
  if (root)
    root->parent = NULL;
  store_relaxed(heap->root, root);
}

void palloc1_tree_insert(struct thread_record *heap, struct page_record *page) {
  page->room = 0;
  set_root(heap, with(heap->root, page));
}

void palloc1_tree_remove(struct thread_record *heap, struct page_record *page) {
  set_root(heap, without(heap->root, page));
}

struct page_record *palloc1_tree_from(const struct thread_record *heap, uintptr_t address) {
  struct page_record *lowest = NULL;
  for (struct page_record *node = heap->root; node;) {
    if (address >= node->base && address - node->base < node->length)
      return node;
    if (address < node->base)
      lowest = node;
    node = node->children[address >= node->base];
  }
  return lowest;
}

struct page_record *palloc1_tree_find_room(const struct thread_record *heap, uint32_t words) {
  int older = heap->upward_maps > 0 ? LOWER : HIGHER;
  struct page_record *node = heap->root;
  while (node && node->subtree_room >= words) {
    if (room_in(node->children[older]) >= words)
      node = node->children[older];
    else if (node->room >= words)
      return node;
    else
      node = node->children[!older];
  }
  return NULL;
}

void palloc1_tree_set_room(struct page_record *page, uint32_t room) {
  page->room = room;
  for (struct page_record *node = page; node; node = node->parent) {
    uint32_t subtree_room = room_from_children(node);
    if (subtree_room == node->subtree_room)
      break;
    node->subtree_room = subtree_room;
  }
}
