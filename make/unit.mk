# The kernel's unit and property tests: one program for each test/unit/*.c, under ASan and UBSan.

SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
UNIT_CFLAGS = $(KERNEL_CFLAGS) $(SANITIZE) -DCADVAL_ASSERT -O1 -g -Wall -Wextra -Isrc -Itest -MMD -MP
UNIT_LIBRARY_OBJECTS := $(patsubst %.c,build/asan/%.o,$(KERNEL_SOURCES) $(wildcard test/support/*.c))
UNIT_PROGRAMS := $(patsubst test/unit/%.c,build/unit/%,$(sort $(wildcard test/unit/*.c)))

build/asan/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(UNIT_CFLAGS) -c $< -o $@

build/asan/libcadval.a: $(UNIT_LIBRARY_OBJECTS)
	@rm -f $@
	$(AR) rcs $@ $^

build/unit/%: build/asan/test/unit/%.o build/asan/libcadval.a
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) $^ $(KERNEL_LIBS) -o $@

.PHONY: unit-programs
unit-programs: $(UNIT_PROGRAMS)

.PRECIOUS: build/asan/%.o
-include $(wildcard build/asan/*/*/*.d build/asan/*/*/*/*.d)
