# `make lint [FILES=...]`. scripts/lint asks for build/lint/X.ok, which stands for "X.c is clean".

LINT_CFLAGS = $(KERNEL_CFLAGS) -Isrc -Itest -Wall -Wextra -Wmissing-prototypes -Werror

# The kernel and its tests are checked without the server's headers, so they cannot come to use them.
build/lint/src/pg/%.ok: LINT_CFLAGS += -std=gnu11 -D_GNU_SOURCE -isystem $(includedir_server) $(PG_CPPFLAGS)

build/lint/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	$(CC) $(LINT_CFLAGS) -O2 -MMD -MP -MT $@ -c $< -o $(@:.ok=.o)
	clang-tidy --quiet $< -- $(LINT_CFLAGS) >$@.log 2>&1 || { cat $@.log; false; }
	@touch $@

.PHONY: lint
lint:
	@scripts/deps lint
	@scripts/lint $(FILES)

-include $(shell find build/lint -name '*.d' 2>/dev/null)
