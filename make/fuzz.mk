# Each test/fuzz/NAME.c makes two programs: build/fuzz/NAME, which libFuzzer drives, and
# build/replay/NAME, with which `make test` runs the cases that we keep.

FUZZ_CC = clang
FUZZ_SUPPORT := $(filter-out %/replay.c,$(wildcard test/fuzz/support/*.c))
FUZZ_OBJECTS := $(patsubst %.c,build/libfuzzer/%.o,$(KERNEL_SOURCES) $(FUZZ_SUPPORT) \
	$(wildcard test/support/*.c))

build/libfuzzer/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(UNIT_CFLAGS) -fsanitize=fuzzer-no-link -c $< -o $@

build/libfuzzer/libcadval.a: $(FUZZ_OBJECTS)
	@rm -f $@
	$(AR) rcs $@ $^

build/fuzz/%: build/libfuzzer/test/fuzz/%.o build/libfuzzer/libcadval.a
	@mkdir -p $(@D)
	$(FUZZ_CC) $(SANITIZE) -fsanitize=fuzzer $^ $(KERNEL_LIBS) -o $@

build/replay/%: build/asan/test/fuzz/%.o build/asan/test/fuzz/support/replay.o \
		$(FUZZ_SUPPORT:%.c=build/asan/%.o) build/asan/libcadval.a
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) $^ $(KERNEL_LIBS) -o $@

export FUZZ_SECONDS

.PHONY: fuzz
fuzz:
	@scripts/deps fuzz
	@scripts/fuzz $(FILES)

.PRECIOUS: build/libfuzzer/%.o
-include $(wildcard build/libfuzzer/*/*/*.d build/libfuzzer/*/*/*/*.d)
