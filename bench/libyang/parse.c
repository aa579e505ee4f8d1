// Parses each line of standard input as JSON data of ietf-interfaces with libyang, and prints the CPU seconds.
// Usage: parse MODULE-DIR
#include "bench.h"

int main(int argc, char **argv) {
	require(argc == 2, "run without one argument");
	struct ly_ctx *context = interfaces_context(argv[1]);

	char *line = NULL;
	size_t room = 0;
	const double began = cpu_seconds();
	while (getline(&line, &room, stdin) > 0) {
		struct lyd_node *tree = parse_json(context, line);
		require(tree != NULL, "find data in a line");
		lyd_free_all(tree);
	}
	printf("%.9f\n", cpu_seconds() - began);
	return 0;
}
