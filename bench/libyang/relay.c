// Parses each line of standard input as JSON data of ietf-interfaces with libyang and prints it to memory again,
// which is the least that a publisher on libyang does with a device's data. Prints the CPU seconds.
// Usage: relay MODULE-DIR
#include "bench.h"

int main(int argc, char **argv) {
	require(argc == 2, "run without one argument");
	struct ly_ctx *context = interfaces_context(argv[1]);

	char *line = NULL;
	size_t room = 0;
	const double began = cpu_seconds();
	while (getline(&line, &room, stdin) > 0) {
		struct lyd_node *tree = parse_json(context, line);
		char *text;
		require(tree && !lyd_print_mem(&text, tree, LYD_JSON, LYD_PRINT_SHRINK), "print the tree");
		free(text);
		lyd_free_all(tree);
	}
	printf("%.9f\n", cpu_seconds() - began);
	return 0;
}
