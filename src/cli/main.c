/* The smithyd program. */
#include <smithyd/server.h>

int main(int argc, char **argv)
{
	return smithyd_main(argc, argv, NULL);
}
