// Updates the counters of the ietf-interfaces tree on standard input and prints it, again and again, with libyang.
// Usage: refresh MODULE-DIR json|xml ROUNDS. Prints the CPU seconds of one round, then the last output.
#include "bench.h"

int main(int argc, char **argv) {
	require(argc == 4, "run without three arguments");
	struct ly_ctx *context = interfaces_context(argv[1]);

	static char input[4 << 20];
	require(fread(input, 1, sizeof input - 1, stdin) > 0, "read the tree");
	struct lyd_node *tree = parse_json(context, input);
	struct ly_set *counters;
	require(!lyd_find_xpath(tree,
		"/ietf-interfaces:interfaces/interface/statistics/*[local-name() != 'discontinuity-time']", &counters),
		"find the counters");

	const LYD_FORMAT format = strcmp(argv[2], "xml") ? LYD_JSON : LYD_XML;
	const int rounds = atoi(argv[3]);
	char *output = NULL, value[24];
	const double began = cpu_seconds();
	for (int round = 1; round <= rounds; round++) {
		for (uint32_t i = 0; i < counters->count; i++) {
			snprintf(value, sizeof value, "%u", 100000 + round + i);
			const LY_ERR outcome = lyd_change_term(counters->dnodes[i], value);
			require(outcome == LY_SUCCESS || outcome == LY_ENOT, "change a counter");
		}
		free(output);
		require(!lyd_print_mem(&output, tree, format, LYD_PRINT_SHRINK), "print the tree");
	}
	printf("%.9f\n%s", (cpu_seconds() - began) / rounds, output);
	return 0;
}
