# The demonstration, and the pictures of the manual.

.PHONY: demo fault-pictures
demo: deps
	@scripts/demo

fault-pictures: deps
	@scripts/with-server scripts/fault-pictures docs/images/faults
