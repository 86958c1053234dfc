# Installing and packaging. docs/install.md describes the variables.

PREFIX  ?= /usr/local
LIBDIR  ?= $(PREFIX)/lib
DESTDIR ?=
MAINTAINER ?= $(or $(shell git config user.name 2>/dev/null),libx509check)$(addprefix $() <,$(addsuffix >,$(shell git config user.email 2>/dev/null)))

.PHONY: install uninstall deb test-install

install uninstall: export PREFIX := $(PREFIX)
install uninstall: export LIBDIR := $(LIBDIR)
install uninstall: export DESTDIR := $(DESTDIR)

# Under sudo there is often no cargo, and then this installs what `make` has built.
install: $(if $(shell command -v cargo),all)
	packaging/install.sh install

uninstall:
	packaging/install.sh uninstall

deb: export MAINTAINER := $(MAINTAINER)
deb: all
	scripts/require.sh package
	packaging/deb.sh

test-install: all fixtures
	scripts/require.sh package
	packaging/test.sh $(ONLY)
	$(if $(ONLY),,packaging/as_needed.sh)
