# The report's stylesheet, as a C string for src/kernel/report/style.c to include.

STYLE = src/kernel/report/style

$(STYLE).inc: $(STYLE).css
	sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/' $< > $@

$(STYLE).o build/asan/$(STYLE).o build/libfuzzer/$(STYLE).o build/lint/$(STYLE).ok: $(STYLE).inc

EXTRA_CLEAN += $(STYLE).inc
