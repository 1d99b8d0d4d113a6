EXTENSION = cadval
CADVAL_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" cadval.control)
PG_CONFIG ?= pg_config

KERNEL_SOURCES := $(sort $(wildcard src/kernel/*/*.c))
GLUE_SOURCES := $(sort $(wildcard src/pg/*.c src/pg/*/*.c))
SQL_SOURCES := $(sort $(wildcard sql/[0-9]*.sql))

# The exact predicates need every product rounded on its own, so no fused multiply-add.
KERNEL_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno $(XML_CFLAGS)
KERNEL_LIBS = -lgeos_c -lxml2 -lm
XML_CFLAGS := $(patsubst -I%,-isystem %,$(or $(addprefix -I,$(wildcard /usr/include/libxml2)), \
	$(shell xml2-config --cflags 2>/dev/null)))

MODULE_big = cadval
OBJS = $(KERNEL_SOURCES:.c=.o) $(GLUE_SOURCES:.c=.o)
DATA_built = build/cadval--$(CADVAL_VERSION).sql
DATA = $(wildcard sql/cadval--*.sql)
PG_CPPFLAGS = -Isrc -idirafter make/compat '-DPGDLLEXPORT=__attribute__((visibility("default")))'
SHLIB_LINK = $(KERNEL_LIBS)
EXTRA_CLEAN = build $(OBJS:.o=.d)
override with_llvm = no

REGRESS = $(sort $(basename $(notdir $(wildcard test/sql/*.sql))))
REGRESS_OPTS = --inputdir=test --outputdir=. --load-extension=postgis --load-extension=cadval
ISOLATION = $(sort $(basename $(notdir $(wildcard test/specs/*.spec))))
ISOLATION_OPTS = $(REGRESS_OPTS)

# `make test` and `make demo` must start on a machine that has no PostgreSQL yet.
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
PG_MAJOR := $(shell $(PG_CONFIG) --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
ifeq ($(shell test $(PG_MAJOR) -lt 15 && echo old),old)
$(error cadval needs PostgreSQL 15 or later, but $(PG_CONFIG) is of $(PG_MAJOR): set PG_CONFIG)
endif
include $(PGXS)

# PGXS names the tools that built the server. This machine may have others, or older ones.
ifeq ($(shell command -v $(firstword $(CC))),)
CC = cc
endif
ifeq ($(shell command -v $(firstword $(AR))),)
AR = ar
endif
NEW_WARNING := $(filter -Wmissing-variable-declarations,$(CFLAGS))
ifneq ($(if $(NEW_WARNING),$(shell $(CC) $(NEW_WARNING) -fsyntax-only -xc /dev/null 2>&1)),)
override CFLAGS := $(filter-out $(NEW_WARNING),$(CFLAGS))
endif
override CFLAGS += $(KERNEL_CFLAGS) -std=gnu11 -O3 -fvisibility=hidden -MMD -MP \
	-Wno-declaration-after-statement
-include $(OBJS:.o=.d)

# Objects that were compiled for one server would crash another, so a change of server remakes them.
SERVER_STAMP := build/server-$(firstword $(shell echo $(PGXS) $(PG_MAJOR) | cksum))
$(OBJS): $(SERVER_STAMP)
$(SERVER_STAMP):
	@mkdir -p build && rm -f build/server-* && touch $@
else
.PHONY: all install installcheck
all install installcheck:
	@echo "cadval needs PostgreSQL's server headers, and '$(PG_CONFIG) --pgxs' finds none." >&2
	@echo "Run 'make deps' to install them, or set PG_CONFIG." >&2
	@exit 1
endif

build/cadval--$(CADVAL_VERSION).sql: $(SQL_SOURCES) $(wildcard sql/frame/*.sql) \
		scripts/lib/statements.awk scripts/lib/install.awk
	@mkdir -p build
	awk -f scripts/lib/statements.awk -f scripts/lib/install.awk \
		sql/frame/begin.sql $(SQL_SOURCES) sql/frame/end.sql > $@

.DELETE_ON_ERROR:

export PG_CONFIG
include $(sort $(wildcard make/*.mk))
