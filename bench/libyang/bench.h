// What the programs that measure libyang have in common.
#include <libyang/libyang.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void require(int holds, const char *what) {
	if (!holds) {
		fprintf(stderr, "libyang: cannot %s\n", what);
		exit(1);
	}
}

static double cpu_seconds(void) {
	struct timespec now;
	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

static struct ly_ctx *interfaces_context(const char *module_dir) {
	const char *features[] = {"if-mib", NULL};
	struct ly_ctx *context;
	require(!ly_ctx_new(module_dir, LY_CTX_NO_YANGLIBRARY, &context), "make a context");
	require(ly_ctx_load_module(context, "ietf-interfaces", NULL, features) &&
		ly_ctx_load_module(context, "iana-if-type", NULL, NULL), "load the modules");
	return context;
}

static struct lyd_node *parse_json(struct ly_ctx *context, const char *text) {
	struct lyd_node *tree;
	require(!lyd_parse_data_mem(context, text, LYD_JSON, LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree),
		"parse the tree");
	return tree;
}
