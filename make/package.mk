# What a release needs: the Debian package, and the record of the objects that it ships.

.PHONY: deb deb-upgrade snapshot
deb:
	@scripts/deps deb
	@scripts/deb

deb-upgrade: deb
	@scripts/deb-upgrade

snapshot: deps
	@REFRESH=1 scripts/test test/shell/snapshot.sh
