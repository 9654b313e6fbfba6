dnl Finds the compiler and the libraries, and writes config.mk and config.h in build/config/.
AC_PREREQ([2.69])
AC_INIT([smithyd], [0.1.0])
AC_CONFIG_SRCDIR([src/build/config.mk.in])

dnl Autoconf writes where it runs, so move there before it opens its log.
m4_divert_text([DEFAULTS], [
if test -f configure.ac; then
	AS_CASE([$[]0], [/*], [script=$[]0], [script=../../$[]0])
	mkdir -p build/config && cd build/config && exec $SHELL "$script" --srcdir=../.. "$[]@"
	exit 1
fi])
AS_IF([test "$srcdir/build/config" -ef .], [],
	[AC_MSG_ERROR([run configure at the top of the source tree; make BUILD=DIR builds elsewhere])])

AC_ARG_ENABLE([lto], [AS_HELP_STRING([--disable-lto], [build without link-time optimisation])])
AC_ARG_WITH([llhttp], [AS_HELP_STRING([--with-llhttp=DIR],
	[compile the llhttp release unpacked in DIR, in place of the system's])])
AC_ARG_VAR([PKG_CONFIG], [the pkg-config program])
AC_ARG_VAR([PKG_CONFIG_PATH], [more folders for pkg-config to search])

: ${CFLAGS="-O2 -g -fstack-protector-strong -fstack-clash-protection -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2"}
AC_PROG_CC
AC_CHECK_TOOL([AR], [ar], [ar])
AC_CHECK_TOOL([OBJCOPY], [objcopy], [objcopy])
AC_CHECK_TOOL([PKG_CONFIG], [pkg-config])
AS_IF([test -z "$PKG_CONFIG"], [AC_MSG_ERROR([pkg-config is missing; make deps installs it])])
export PKG_CONFIG_PATH

AC_MSG_CHECKING([for link-time optimisation])
AS_IF([test "$enable_lto" != no], [
	plain_cflags=$CFLAGS
	for flag in -flto=auto -flto; do
		CFLAGS="$plain_cflags $flag"
		AC_LINK_IFELSE([AC_LANG_PROGRAM()], [LTO_FLAGS=$flag; break])
	done
	CFLAGS=$plain_cflags])
AC_MSG_RESULT([${LTO_FLAGS:-no}])
AC_SUBST([LTO_FLAGS])

dnl FIND_PACKAGE(NAME, LEAST-VERSION, IF-FOUND, IF-MISSING)
AC_DEFUN([FIND_PACKAGE], [
	AC_MSG_CHECKING([for $1 >= $2])
	AS_IF([version=`$PKG_CONFIG --modversion "$1 >= $2" 2>&AS_MESSAGE_LOG_FD`],
		[AC_MSG_RESULT([$version]); $3], [AC_MSG_RESULT([no]); $4])])
AC_DEFUN([NEED_PACKAGE],
	[FIND_PACKAGE([$1], [$2], [PACKAGES="$PACKAGES $1"], [missing="$missing $1>=$2"])])

PACKAGES= missing=
NEED_PACKAGE([libevent_core], [2.1.8]) dnl EV_CLOSED
NEED_PACKAGE([jansson], [2.14])        dnl keys with a length
NEED_PACKAGE([libpcre2-8], [10.30])    dnl the heap limit
NEED_PACKAGE([zlib], [1.2.0])          dnl gzip framing
NEED_PACKAGE([inih], [40])             dnl ini_parse_stream
NEED_PACKAGE([libnghttp2], [1.52])     dnl with Debian's limits on resets and CONTINUATION
NEED_PACKAGE([openssl], [3.0])         dnl the error for an end with no close_notify
NEED_PACKAGE([libxxhash], [0.8.0])     dnl XXH3's final form

dnl Debian 12 ships llhttp only as C sources, in node-llhttp.
AS_CASE([$with_llhttp],
	[/*], [LLHTTP_SOURCE=$with_llhttp/src LLHTTP_INCLUDE=$with_llhttp/include],
	[""|yes], [FIND_PACKAGE([libllhttp], [8.1], [PACKAGES="$PACKAGES libllhttp"],
		[LLHTTP_SOURCE=/usr/share/llhttp LLHTTP_INCLUDE=/usr/share/include/llhttp])],
	[AC_MSG_ERROR([--with-llhttp takes an absolute path])])
AS_IF([test -n "$LLHTTP_SOURCE"], [
	AC_MSG_CHECKING([for llhttp's sources in $LLHTTP_SOURCE])
	AS_IF([test -f "$LLHTTP_SOURCE/llhttp.c" && test -f "$LLHTTP_INCLUDE/llhttp.h"],
		[AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no]); missing="$missing llhttp"])
	LLHTTP_CFLAGS="-isystem $LLHTTP_INCLUDE -DLLHTTP_STRICT_MODE=1"])

AS_IF([test -n "$missing"],
	[AC_MSG_ERROR([libraries are missing or too old:$missing; make deps installs or lists their packages])])

AC_SUBST([PACKAGES])
AC_SUBST([LLHTTP_SOURCE])
AC_SUBST([PACKAGE_CFLAGS], ["$($PKG_CONFIG --cflags $PACKAGES) $LLHTTP_CFLAGS"])
AC_SUBST([PACKAGE_LIBS], ["$($PKG_CONFIG --libs $PACKAGES)"])

AC_CONFIG_FILES([config.mk:src/build/config.mk.in config.h:src/build/config.h.in])
AC_OUTPUT
