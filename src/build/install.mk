# Installing, and the release's tarball and Debian package.

.PHONY: install uninstall dist distcheck deb

MAN_PAGES := $(sort $(wildcard man/*.[1-8]))
completiondir = $(datarootdir)/bash-completion/completions

INSTALL_VARIABLES = BUILD VERSION SONAME MAN_PAGES DESTDIR \
	bindir libdir includedir datadir mandir sysconfdir completiondir
INSTALLER = $(foreach name,$(INSTALL_VARIABLES),$(name)=$(call quote,$($(name)))) src/build/install.sh

ifneq ($(filter-out /%,$(prefix)),)
$(error prefix is "$(prefix)"; give an absolute path with no spaces)
endif

# Through a pipe, so that `sudo make install` leaves nothing of root's in the tree.
install: all
	$(call step,INSTALL,$(call quote,$(DESTDIR)$(prefix)))
	$(Q)$(call pkg_config_file,$(prefix),$(includedir),$(libdir)) | $(INSTALLER) install

uninstall:
	$(call step,REMOVE,$(call quote,$(DESTDIR)$(prefix)))
	$(Q)$(INSTALLER) uninstall

TARBALL = $(BUILD)/smithyd-$(VERSION).tar.gz

dist: $(CONFIGURE)
	$(call step,DIST,$(TARBALL))
	$(Q)src/build/dist.sh $(CONFIGURE) $(TARBALL)

distcheck: dist
	+$(Q)MAKE=$(call quote,$(MAKE)) src/build/distcheck.sh $(TARBALL)

# A build of its own, because the program knows where it is installed.
DEB_ROOT = $(abspath $(BUILD))/deb/root

deb:
	$(Q)rm -rf $(DEB_ROOT)
	@$(MAKE) BUILD=$(BUILD)/deb DESTDIR=$(DEB_ROOT) prefix=/usr sysconfdir=/etc bindir=/usr/bin \
		libdir=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) includedir=/usr/include \
		datarootdir=/usr/share datadir=/usr/share mandir=/usr/share/man install
	$(Q)src/build/deb.sh $(DEB_ROOT) $(VERSION) $(BUILD)
