// Parses the one line of standard input as JSON data of ietf-interfaces, and prints the bytes of heap that the tree has.
// Usage: hold MODULE-DIR
#include <malloc.h>

#include "bench.h"

static size_t heap_bytes(void) {
	const struct mallinfo2 heap = mallinfo2();
	return heap.uordblks + heap.hblkhd;
}

int main(int argc, char **argv) {
	require(argc == 2, "run without one argument");
	struct ly_ctx *context = interfaces_context(argv[1]);

	char *line = NULL;
	size_t room = 0;
	require(getline(&line, &room, stdin) > 0, "read a line");
	const size_t before = heap_bytes();
	require(parse_json(context, line) != NULL, "find data in the line");
	printf("%zu\n", heap_bytes() - before);
	return 0;
}
