// Parses standard input as JSON data of ietf-interfaces with libyang, prints the tree into memory,
// and reports the CPU seconds for both.
// Usage: print MODULE-DIR json|xml
#include "bench.h"

int main(int argc, char **argv) {
	require(argc == 3, "run without two arguments");
	struct ly_ctx *context = interfaces_context(argv[1]);
	const int xml = !strcmp(argv[2], "xml");

	char *text = NULL;
	size_t room = 0;
	require(getdelim(&text, &room, '\0', stdin) > 0, "read the input");

	const double began = cpu_seconds();
	struct lyd_node *tree = parse_json(context, text);
	char *printed = NULL;
	require(!lyd_print_mem(&printed, tree, xml ? LYD_XML : LYD_JSON, xml ? LYD_PRINT_SHRINK : 0), "print the tree");
	const double seconds = cpu_seconds() - began;

	require(strlen(printed) > strlen(text), "print all of the tree");
	printf("%.9f\n", seconds);
	return 0;
}
