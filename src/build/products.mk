# The program and the libraries. Each gives out the smithyd_* names marked SMITHYD_API, and no other.

# Raised only by a release that breaks programs linked with the one before.
ABI_VERSION = 0
SONAME = libsmithyd.so.$(ABI_VERSION)

PROGRAM = $(BUILD)/bin/smithyd
SHARED_LIBRARY = $(BUILD)/lib/libsmithyd.so
STATIC_LIBRARY = $(BUILD)/lib/libsmithyd.a
PKG_CONFIG_FILE = $(BUILD)/lib/pkgconfig/smithyd.pc
LIBRARIES = $(SHARED_LIBRARY) $(STATIC_LIBRARY) $(PKG_CONFIG_FILE)

all: $(PROGRAM) $(LIBRARIES)

# The library is linked in and exported, so the program needs no loader path and a plugin no -l.
$(PROGRAM): $(FAST_DIR)/src/cli/main.o $(FAST_OBJECTS) $(OBJECTS_RECORD) src/build/program.map
	$(call step,LINK)
	$(Q)$(LINK) $(USED_LTO_FLAGS) -Wl,--dynamic-list=src/build/program.map $(filter %.o,$^) \
		$(ALL_LIBS) -o $@

# dlclose must not unmap it, since the log's thread outlives the last server.
$(SHARED_LIBRARY).$(VERSION): $(FAST_OBJECTS) $(OBJECTS_RECORD) src/build/library.map
	$(call step,LINK)
	$(Q)$(LINK) $(USED_LTO_FLAGS) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete \
		-Wl,--version-script=src/build/library.map $(FAST_OBJECTS) $(ALL_LIBS) -o $@

# $(call link_shared_library,FOLDER) gives it the names that the loader and the linker look for.
link_shared_library = ln -sf libsmithyd.so.$(VERSION) $(1)/$(SONAME) && \
	ln -sf $(SONAME) $(1)/libsmithyd.so

$(SHARED_LIBRARY): $(SHARED_LIBRARY).$(VERSION)
	$(Q)$(call link_shared_library,$(@D))

# Joined into one object, the internal names can be made local, and cannot clash with an embedder's.
$(STATIC_LIBRARY): $(OBJECTS) $(OBJECTS_RECORD)
	$(call step,AR)
	$(Q)$(CC) -r -nostdlib $(OBJECTS) -o $(BUILD)/obj/smithyd.o
	$(Q)$(OBJCOPY) --localize-hidden $(BUILD)/obj/smithyd.o
	$(Q)rm -f $@ && $(AR) rcs $@ $(BUILD)/obj/smithyd.o

# $(call pkg_config_file,PREFIX,INCLUDEDIR,LIBDIR) prints smithyd.pc. A program that links with it
# remembers LIBDIR, unless the loader always looks there.
rpath = $(if $(filter /lib% /usr/lib%,$(1)),, -Wl,-rpath,$${libdir})
pkg_config_file = sed -e '/^\#/d' -e 's|@prefix@|$(1)|' -e 's|@includedir@|$(2)|' \
	-e 's|@libdir@|$(3)|' -e 's|@rpath@|$(call rpath,$(3))|' -e 's|@version@|$(VERSION)|' \
	-e 's|@libs@|$(strip $(ALL_LIBS))|' src/build/smithyd.pc.in

$(PKG_CONFIG_FILE): src/build/smithyd.pc.in $(CONFIG)/config.mk
	$(call step,GEN)
	$(Q)$(call pkg_config_file,$(CURDIR),$(CURDIR)/include,$(abspath $(BUILD))/lib) >$@
