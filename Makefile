EXTENSION = cadval
CADVAL_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" cadval.control)
PG_CONFIG ?= pg_config

KERNEL_SOURCES := $(sort $(wildcard src/kernel/*/*.c))
GLUE_SOURCES := $(sort $(wildcard src/pg/*.c src/pg/*/*.c))
SQL_SOURCES := $(sort $(wildcard sql/[0-9]*.sql))

# The exact predicates need every product rounded on its own, so no fused multiply-add.
KERNEL_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno
GEOS_LIBS = -lgeos_c

MODULE_big = cadval
OBJS = $(KERNEL_SOURCES:.c=.o) $(GLUE_SOURCES:.c=.o)
DATA_built = build/cadval--$(CADVAL_VERSION).sql
DATA = $(wildcard sql/cadval--*--*.sql)
PG_CPPFLAGS = -Isrc '-DPGDLLEXPORT=__attribute__((visibility("default")))'
SHLIB_LINK = $(GEOS_LIBS) -lm
EXTRA_CLEAN = build $(OBJS:.o=.d)
override with_llvm = no

REGRESS = $(sort $(basename $(notdir $(wildcard test/sql/*.sql))))
REGRESS_OPTS = --inputdir=test --outputdir=. --load-extension=postgis --load-extension=cadval
ISOLATION = $(sort $(basename $(notdir $(wildcard test/specs/*.spec))))
ISOLATION_OPTS = $(REGRESS_OPTS)

# `make test` and `make demo` must start on a machine that has no PostgreSQL yet.
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
override CFLAGS += $(KERNEL_CFLAGS) -std=gnu11 -O3 -fvisibility=hidden -MMD -MP \
	-Wno-declaration-after-statement
-include $(OBJS:.o=.d)
else
.PHONY: all install installcheck
all install installcheck:
	@echo "cadval needs PostgreSQL's server headers, and '$(PG_CONFIG) --pgxs' finds none." >&2
	@echo "Run 'make deps' to install them, or set PG_CONFIG." >&2
	@exit 1
endif

build/cadval--$(CADVAL_VERSION).sql: $(SQL_SOURCES)
	@mkdir -p build
	cat $^ > $@

export PG_CONFIG
include $(sort $(wildcard make/*.mk))
