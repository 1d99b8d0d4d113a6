/*
 * The headers of a server that was built with an old glibc, as conda-forge's is, include this file.
 * glibc 2.26 merged it into locale.h. The compiler looks here only if the system has none.
 */
#include <locale.h>
